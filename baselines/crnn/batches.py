"""Training batches, streamed from samples. Each is a pure function of the samples, the seed and its step."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from baselines.arrays import Integers
from baselines.crnn.labels import readable_text
from baselines.crnn.stream import Stream
from baselines.crnn.strip import NORMALISER, measure, natural_width
from baselines.line_normaliser import LineInk
from datagen import InputError, Sample
from datagen.arrays import Coverage
from datagen.script.visual_order import line_direction, to_visual_order

BATCH_SIZE = 24  # lines
_BATCHES_PER_POOL = 24  # new lines are bucketed by width in pools of so many batches
_WIDTH_STEP = 32  # few distinct widths, since PyTorch compiles its kernels anew for each
_REPEATS_PER_SAMPLE = 3  # drawing a line costs more than learning from it


class Batch(NamedTuple):
    strips: Coverage  # [line, row, column]
    texts: list[str]  # in visual order, from the right


def batches(samples: Sequence[Sample], seed: int, start: int = 0) -> Iterator[Batch]:
    """Yield batches for ever, from step `start`. Each line is shown in successive rounds, differently scaled."""
    size = BATCH_SIZE * _BATCHES_PER_POOL

    @lru_cache(maxsize=2)
    def shuffled(epoch: int) -> Integers:
        return np.random.default_rng([seed, 0, epoch]).permutation(len(samples))

    @lru_cache(maxsize=_REPEATS_PER_SAMPLE)
    def pool(number: int) -> list[tuple[LineInk, str]]:
        places = [divmod(place, len(samples)) for place in range(number * size, (number + 1) * size)]
        indexes = [at if isinstance(samples, Stream) else int(shuffled(epoch)[at]) for epoch, at in places]
        examples = {index: _example(samples[index]) for index in set(indexes)}
        usable = [example for index in indexes if (example := examples[index])]
        if not usable:
            raise InputError(f"none of {len(examples):,} training samples in a row is a line or word with ink and text")
        return [usable[at % len(usable)] for at in range(size)]

    first, skip = divmod(start, _BATCHES_PER_POOL * _REPEATS_PER_SAMPLE)
    for number in count(first):
        rng = np.random.default_rng([seed, 1, number])
        examples = [example for part in range(number, number + _REPEATS_PER_SAMPLE) for example in pool(part)]
        zooms = np.exp(rng.normal(0, 0.07, len(examples)))
        shifts, shears = rng.normal(0, 0.9, len(examples)), rng.normal(0, 0.04, len(examples))
        crops = rng.integers(-12, 6, (len(examples), 2)).clip(0)  # a line's box often cuts its tallest letters
        widths = np.array([natural_width(line, zoom) for (line, _), zoom in zip(examples, zooms, strict=True)])
        for group in rng.permutation(np.argsort(widths, kind="stable").reshape(-1, BATCH_SIZE))[skip:]:
            width = max(round(np.median(widths[group]) / _WIDTH_STEP), 1) * _WIDTH_STEP
            width = max(width, -(-int(widths[group].max() * 0.8) // _WIDTH_STEP) * _WIDTH_STEP)
            strips = []
            for at in group:
                own = min(widths[at], width) if widths[at] < 0.9 * width else width
                pixels = NORMALISER.strip(examples[at][0], own, zoom=zooms[at], shift=shifts[at], shear=shears[at])
                pixels[: crops[at, 0]] = pixels[NORMALISER.height - crops[at, 1] :] = 0
                strips.append(pixels if own == width else np.pad(pixels, ((0, 0), (0, width - own))))
            yield Batch(np.stack(strips), [examples[at][1] for at in group])
        skip = 0


def _example(sample: Sample) -> tuple[LineInk, str] | None:
    if "\n" in sample.truth.get("text", "").strip():
        raise InputError("crnn learns from lines, not pages: cut them up with `datagen export --format tesstrain`")
    text, line = readable_text(sample.truth.get("text", "")), measure(sample.image)
    if line is None or not text:
        return None
    drawn = sample.truth.get("lines") or [{}]
    direction = drawn[0].get("direction") if drawn[0].get("letters") else None
    return line, to_visual_order(text, direction or line_direction(text))

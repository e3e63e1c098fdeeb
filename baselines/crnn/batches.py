"""Training batches, streamed from samples. Each is a pure function of the samples, the seed and its step."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from baselines.crnn.stream import Stream
from baselines.crnn.strip import HEIGHT, Line, measure, natural_width, strip
from baselines.order import line_direction, plain, to_paper
from datagen import InputError, Sample
from datagen.sample import Pixels

LINES = 24  # in a batch
_POOL = 24  # batches' worth of new lines, sorted by width together
_WIDTH_STEP = 32  # few distinct widths, since PyTorch compiles its kernels anew for each
_SHOWINGS = 3  # drawing a line costs more than learning from it


class Batch(NamedTuple):
    strips: Pixels  # [line, row, column]
    texts: list[str]  # in the network's order


def batches(samples: Sequence[Sample], seed: int, start: int = 0) -> Iterator[Batch]:
    """Yield batches for ever, from step `start`. Each line is shown in successive rounds, differently scaled."""
    size = LINES * _POOL

    @lru_cache(maxsize=2)
    def shuffled(epoch: int) -> Pixels:
        return np.random.default_rng([seed, 0, epoch]).permutation(len(samples))

    @lru_cache(maxsize=_SHOWINGS)
    def pool(number: int) -> list[tuple[Line, str]]:
        places = [divmod(place, len(samples)) for place in range(number * size, (number + 1) * size)]
        indexes = [at if isinstance(samples, Stream) else int(shuffled(epoch)[at]) for epoch, at in places]
        examples = {index: _example(samples[index]) for index in set(indexes)}
        usable = [example for index in indexes if (example := examples[index])]
        if not usable:
            raise InputError(f"none of {len(examples):,} training samples in a row is a line or word with ink and text")
        return [usable[at % len(usable)] for at in range(size)]

    first, skip = divmod(start, _POOL * _SHOWINGS)
    for number in count(first):
        rng = np.random.default_rng([seed, 1, number])
        examples = [example for part in range(number, number + _SHOWINGS) for example in pool(part)]
        zooms = np.exp(rng.normal(0, 0.07, len(examples)))
        drops, leans = rng.normal(0, 0.9, len(examples)), rng.normal(0, 0.04, len(examples))
        crops = rng.integers(-12, 6, (len(examples), 2)).clip(0)  # a line's box often cuts its tallest letters
        widths = np.array([natural_width(line, zoom) for (line, _), zoom in zip(examples, zooms, strict=True)])
        for group in rng.permutation(np.argsort(widths, kind="stable").reshape(-1, LINES))[skip:]:
            width = max(round(np.median(widths[group]) / _WIDTH_STEP), 1) * _WIDTH_STEP
            width = max(width, -(-int(widths[group].max() * 0.8) // _WIDTH_STEP) * _WIDTH_STEP)
            strips = []
            for at in group:
                own = min(widths[at], width) if widths[at] < 0.9 * width else width
                pixels = strip(examples[at][0], own, zoom=zooms[at], drop=drops[at], lean=leans[at])
                pixels[: crops[at, 0]] = pixels[HEIGHT - crops[at, 1] :] = 0
                strips.append(pixels if own == width else np.pad(pixels, ((0, 0), (0, width - own))))
            yield Batch(np.stack(strips), [examples[at][1] for at in group])
        skip = 0


def _example(sample: Sample) -> tuple[Line, str] | None:
    if "\n" in sample.truth.get("text", "").strip():
        raise InputError("crnn learns from lines, not pages: cut them up with `datagen export --format tesstrain`")
    text, line = plain(sample.truth.get("text", "")), measure(sample.image)
    if line is None or not text:
        return None
    drawn = sample.truth.get("lines") or [{}]
    direction = drawn[0].get("direction") if drawn[0].get("letters") else None
    return line, to_paper(text, direction or line_direction(text))

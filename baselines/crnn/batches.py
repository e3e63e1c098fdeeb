"""Make training batches from samples. Each is a pure function of the samples, the seed and its step."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from baselines.crnn.distortion import distorted
from baselines.crnn.labels import readable_text
from baselines.crnn.plan import TrainingPlan
from baselines.crnn.shape import MAX_WIDTH, NetworkShape
from baselines.crnn.stream import TrainingStream
from baselines.crnn.strip import measure_line, natural_width
from baselines.crnn.vowel_marks import CLOSER_LOOK, is_vocalised
from baselines.shared.arrays import Integers
from baselines.shared.line_normaliser import LineInk
from datagen import InputError, Sample
from datagen.arabic.visual_order import as_drawn, line_direction, to_visual_order
from datagen.core.arrays import Coverage
from datagen.core.line_count import has_several_lines
from datagen.core.wording import counted

BATCH_SIZE = 24  # lines
_BATCHES_PER_POOL = 24  # new lines are bucketed by width in pools of so many batches
_WIDTH_STEP = 32  # few distinct widths, since PyTorch compiles its kernels anew for each
_REPEATS_PER_SAMPLE = 3  # drawing a line costs more than learning from it
_MAX_WIDENING = 3  # a text that needs more is not that of its image


class TrainingBatch(NamedTuple):
    """The lines of one step of training, padded to one width."""

    strips: Coverage  # [line, row, column]
    texts: list[str]  # in visual order, from the right
    widened: int  # lines that had too few frames for their text
    skipped: int  # samples passed over since the last batch


class _Example(NamedTuple):
    line: LineInk
    text: str
    min_width: int


def batches(samples: Sequence[Sample], plan: TrainingPlan, seed: int, start: int = 0) -> Iterator[TrainingBatch]:
    """Yield batches without end, from step `start`. Each line is shown several times, differently scaled."""
    size, shape = BATCH_SIZE * _BATCHES_PER_POOL, plan.shape

    @lru_cache(maxsize=2)
    def shuffled(epoch: int) -> Integers:
        return np.random.default_rng([seed, 0, epoch]).permutation(len(samples))

    @lru_cache(maxsize=_REPEATS_PER_SAMPLE)
    def pool(number: int) -> tuple[list[_Example], int]:
        places = [divmod(place, len(samples)) for place in range(number * size, (number + 1) * size)]
        indexes = [at if isinstance(samples, TrainingStream) else int(shuffled(epoch)[at]) for epoch, at in places]
        if isinstance(samples, TrainingStream):
            drawn = zip(indexes, samples.batch(indexes), strict=True)
            examples = {index: _example(sample, plan, samples.direction(sample)) for index, sample in drawn}
        else:
            examples = {index: _example(samples[index], plan) for index in set(indexes)}
        usable = [example for index in indexes if (example := examples[index])]
        if not usable:
            raise InputError(
                f"found no line of ink and text that fits it in {counted(len(examples), 'training sample')}"
            )
        return [usable[at % len(usable)] for at in range(size)], size - len(usable)

    first, skip = divmod(start, _BATCHES_PER_POOL * _REPEATS_PER_SAMPLE)
    for number in count(first):
        rng = np.random.default_rng([seed, 1, number])
        pools = [pool(part) for part in range(number, number + _REPEATS_PER_SAMPLE)]
        examples = [example for usable, _ in pools for example in usable]
        skipped = 0 if skip else sum(unusable for _, unusable in pools[-1 if number else 0 :])
        zooms = np.exp(rng.normal(0, 0.09, len(examples)))
        zooms[(rng.random(len(examples)) < 0.7) & [is_vocalised(each.text) for each in examples]] *= CLOSER_LOOK
        lengths = zooms * np.exp(rng.normal(0, 0.06, len(examples)))
        shifts, shears = rng.normal(0, 0.9, len(examples)), rng.normal(0, 0.04, len(examples))
        crops = rng.integers(-12, 6, (len(examples), 2)).clip(0)  # a line's box often cuts its tallest letters
        natural = [natural_width(each.line, shape, zoom) for each, zoom in zip(examples, lengths, strict=True)]
        least = np.array([each.min_width for each in examples])
        widths = np.maximum(natural, least)
        for group in rng.permutation(np.argsort(widths, kind="stable").reshape(-1, BATCH_SIZE))[skip:]:
            damage = np.random.default_rng([seed, 2, number, group[0]])
            width = max(round(np.median(widths[group]) / _WIDTH_STEP), 1) * _WIDTH_STEP
            squeezed = max(int(widths[group].max() * 0.8), int(least[group].max()))
            width = max(width, -(-squeezed // _WIDTH_STEP) * _WIDTH_STEP)
            strips = []
            for at in group:
                own = min(widths[at], width) if widths[at] < 0.9 * width else width
                pixels = shape.strip.strip(examples[at].line, own, zoom=zooms[at], shift=shifts[at], shear=shears[at])
                pixels[: crops[at, 0]] = pixels[shape.strip.height - crops[at, 1] :] = 0
                if number:  # a network must read before it can guess, so the first round is left whole
                    pixels = distorted(pixels, examples[at].text, shape.strip.centre, damage)
                strips.append(pixels if own == width else np.pad(pixels, ((0, 0), (0, width - own))))
            widened = sum(examples[at].min_width > natural[at] for at in group)
            yield TrainingBatch(np.stack(strips), [examples[at].text for at in group], widened, skipped)
            skipped = 0
        skip = 0


def _example(sample: Sample, plan: TrainingPlan, direction: str | None = None) -> _Example | None:
    if "\n" in sample.truth.get("text", "").strip():
        raise InputError("crnn learns from lines, not pages: cut them up with `datagen export --format tesstrain`")
    text = readable_text(sample.truth.get("text", ""), marks=plan.marks, zwnj=plan.zwnj)
    if not text or (line := measure_line(sample.image, plan.shape)) is None:
        return None
    drawn = sample.truth.get("lines") or [{}]
    if not (direction or drawn[0].get("letters")) and has_several_lines(sample.image):
        return None
    if drawn[0].get("letters"):
        visual = as_drawn(text, drawn[0])
    else:
        visual = to_visual_order(text, direction or line_direction(text))
    least = _min_width(visual, plan.shape)
    fits = least <= min(_MAX_WIDENING * natural_width(line, plan.shape), MAX_WIDTH)
    return _Example(line, visual, least) if fits else None


def _min_width(text: str, shape: NetworkShape) -> int:
    """CTC needs a frame for each character, and a blank between two that are the same."""
    frames = len(text) + sum(first == second for first, second in pairwise(text))
    return -(-frames // shape.frames_per_step) * shape.stride

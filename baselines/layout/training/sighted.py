"""Make the arranger's examples: the lines that the finder really sees in a page, labelled by the page's truth."""

import numpy as np
from numpy.random import Generator

from baselines.layout.arranger import NOTHING
from baselines.layout.features import WORDING, wording_of
from baselines.layout.finder import LINE_HEIGHT, RGB, Finder
from baselines.layout.sighting import SIGHTING, sight_lines
from baselines.layout.training.crops import fill, warped
from baselines.layout.training.labels import LABEL, LabelledPage
from datagen import InputError

EXAMPLE = np.dtype([("sighting", SIGHTING), ("wording", WORDING), ("label", LABEL)])
_MOST_LINES = 280  # that are learnt from at once, since the cost is their square


def sighted_page(image: RGB, page: LabelledPage, finder: Finder, rng: Generator) -> np.ndarray:
    """Return an `EXAMPLE` for each line that the finder sees, in the order of the true lines."""
    scale = LINE_HEIGHT / page.height * np.exp(rng.normal(0, 0.12))
    matrix, (width, height) = np.eye(2, 3) * scale, (np.array(image.shape[1::-1]) * scale // 64 + 1).astype(int) * 64
    try:
        courses, records = sight_lines(warped(image, matrix, (width, height), rng), finder)
    except InputError:  # a finder that has only begun sees lines everywhere
        return np.zeros(0, EXAMPLE)
    owners = np.full((2, height // 2, width // 2), -1, np.int16)
    for number, course in enumerate(page.courses):
        fill(owners[int(number >= len(page.texts))], course.moved(matrix).core(-1), number, 2)
    numbers = np.full(len(courses), -1)
    for at, (course, is_empty) in enumerate(zip(courses, records["is_empty_cell"], strict=True)):
        steps = np.linspace(0.05, 0.95, 9) * (len(course.baseline) - 1)
        line = (course.baseline + 0.27 * course.ascent * course.up) / 2
        x, y = (np.interp(steps, range(len(line)), values).astype(int) for values in line.T)
        under = owners[int(is_empty), y.clip(0, height // 2 - 1), x.clip(0, width // 2 - 1)]
        if np.count_nonzero(under >= 0) > 2:
            numbers[at] = np.bincount(under[under >= 0]).argmax()
    examples = np.zeros(len(courses), EXAMPLE)
    examples["sighting"], examples["label"] = records, page.labels[numbers]
    examples["label"]["type"][numbers < 0] = NOTHING
    is_whole = np.bincount(numbers + 1)[numbers + 1] == 1
    texts = [page.texts[number] if number < len(page.texts) else "" for number in numbers]
    # What is no line is still read as something, so it takes any line's wording.
    texts = [
        page.texts[rng.integers(len(page.texts))] if number < 0 and not is_empty else text * bool(whole and number >= 0)
        for number, text, whole, is_empty in zip(numbers, texts, is_whole, records["is_empty_cell"], strict=True)
    ]
    examples["wording"] = wording_of(texts)
    ends = records["ends"].mean(axis=1)
    ranks = numbers.astype(float)
    if len(real := np.flatnonzero((numbers >= 0) & ~records["is_empty_cell"])):
        nearest = real[np.square(ends[:, None] - ends[real]).sum(axis=2).argmin(axis=1)]
        ranks = numbers[nearest] + 0.5 * (nearest != np.arange(len(numbers)))  # the others go beside their neighbours
    return examples[np.lexsort((-ends[:, 0], ranks))]


def varied(examples: np.ndarray, rng: Generator) -> np.ndarray:
    """Return a page's examples as a less sure finder might see them, or a part of them if they are many."""
    count = len(examples)
    if count > _MOST_LINES or rng.random() < 0.15:
        kept = min(_MOST_LINES, int(rng.integers(count // 3, count)) + 1)
        start = int(np.clip(rng.integers(-kept // 2, count - kept // 2), 0, count - kept))
        examples = examples[start : start + kept]
    is_kept = rng.random(len(examples)) >= rng.choice((0, 0, 0.02, 0.06))
    examples = examples[is_kept] if is_kept.any() else examples.copy()
    sighting, wording, count = examples["sighting"], examples["wording"], len(examples)
    stretch = np.diag(np.exp(rng.normal(0, 0.1, 2))) + rng.normal(0, rng.choice((0, 0.012)), (2, 2))
    moves = rng.normal(0, rng.uniform(0, 0.05), (count, 2, 1)) * [2, 0] + rng.normal(0, 0.03, (count, 1, 2))
    sighting["ends"] = sighting["ends"] @ stretch + moves * sighting["ascent"][:, None, None]
    sighting["edges"] *= np.repeat(stretch.diagonal(), 2)
    sighting["ascent"] *= stretch[1, 1] * np.exp(rng.normal(0, 0.07) + rng.normal(0, 0.04, count))
    doubt = rng.choice((0, 0.5, 1, 2))
    for name in ("types", "traits"):
        size = sighting[name].shape
        sighting[name] = sighting[name] / (1 + doubt / 2) + doubt * (
            rng.normal(0, 0.6, size) + rng.normal(0, 0.5, size[1])
        )
    wording[rng.random(count) < rng.choice((0, 0.05, 0.2, 1), p=(0.3, 0.35, 0.2, 0.15))] = np.zeros((), WORDING)
    wording["signs"][:, 4:] *= rng.random((count, 4)) > rng.choice((0, 0.1, 0.6))  # stops are often misread, or absent
    return examples

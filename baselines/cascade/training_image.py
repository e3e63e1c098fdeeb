"""Bring training pages to one size of type, with their letters as arrays."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from baselines.cascade.dots import sign_of
from baselines.cascade.patches import WORKING_EM, background_level, resized
from baselines.shared.arrays import Floats, Integers
from datagen import Sample
from datagen.arabic.dots import DOTLESS_LABELS, dotless_label
from datagen.arabic.joining import is_arabic_letter, is_mark
from datagen.arabic.labels import text_of
from datagen.core.arrays import Grey, Points
from datagen.core.truth import LineTruth

# The em is measured by the alef, because fonts of one nominal size differ in how large they look.
_ALEF_HEIGHT = 0.72


@dataclass(frozen=True, eq=False)
class TrainingImage:
    """A training page at the standard size of type, with an array for each property of its letters."""

    image: Grey
    background: int
    bodies: Integers  # indexes of DOTLESS_LABELS
    signs: Integers
    spaces: Floats  # [letter, 2]: whether a word starts with it, and whether one ends
    anchors: Points
    boxes: Floats
    others: Points  # the anchors of digits, punctuation and whatever else has no cascade


@cache
def _body_and_sign(label: str) -> tuple[int, int]:
    text = text_of(label)
    body = dotless_label(text, label.rpartition(".")[2]) if text else None
    return (DOTLESS_LABELS.index(body), sign_of(text)) if text and body in DOTLESS_LABELS else (-1, 0)


def _anchor(box: list[int], baseline: Integers) -> tuple[float, float]:
    """Return the point of the baseline that is nearest to the middle of the box."""
    x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    piece = min(max(int(np.searchsorted(baseline[:, 0], x)), 1), len(baseline) - 1)
    (x0, y0), (x1, y1) = baseline[piece - 1 : piece + 1].tolist()
    along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / max((x1 - x0) ** 2 + (y1 - y0) ** 2, 1)
    return x0 + along * (x1 - x0), y0 + along * (y1 - y0)


def _letters(line: LineTruth) -> list[tuple[float, ...]]:
    """Return each one's body or -1, sign, two spaces, anchor and box."""
    baseline, text, rows = np.array(sorted(line["baseline"])), f" {line['text']} ", []
    for letter in line["letters"]:
        start, end = letter["span"]
        spaces = not is_arabic_letter(text[start]) and not is_mark(text[start]), not is_arabic_letter(text[end + 1])
        rows.append((*_body_and_sign(letter["label"]), *spaces, *_anchor(letter["box"], baseline), *letter["box"]))
    return rows


def training_image(sample: Sample) -> TrainingImage | None:
    """Return the sample ready for training, or None if it lacks letter boxes, baselines or an alef."""
    lines = [line for line in sample.truth.get("lines") or () if line.get("letters") and line.get("baseline")]
    alefs = [
        letter["box"][3] - letter["box"][1]
        for line in lines
        for letter in line["letters"]
        if letter["label"].startswith("alef.") and letter["span"][1] - letter["span"][0] == 1
    ]
    if not alefs:
        return None
    em = max(float(np.median(alefs)), 4) / _ALEF_HEIGHT
    rows = np.array([row for line in lines for row in _letters(line)])
    low = np.maximum(rows[:, 6:8].min(axis=0) - 1.5 * em, 0).astype(int)
    high = (rows[:, 8:].max(axis=0) + 1.5 * em).astype(int)
    image, factors = resized(sample.image[low[1] : high[1], low[0] : high[0]], WORKING_EM / em)
    points = (rows[:, 4:] - np.tile(low, 3)) * np.tile(factors, 3)
    known = rows[:, 0] >= 0
    (bodies, signs), (anchors, boxes) = rows[known, :2].T.astype(int), np.split(points[known], [2], axis=1)
    return TrainingImage(
        image, background_level(image), bodies, signs, rows[known, 2:4], anchors, boxes, points[~known, :2]
    )

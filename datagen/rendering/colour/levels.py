"""Measures each word's contrast in the finished image, and stretches the levels, as a scanner does, to keep it."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.truth import BoxTruth
from datagen.rendering.canvas.compositing import all_ink
from datagen.rendering.canvas.contrast import ratios
from datagen.rendering.canvas.sheet import Sheet

_SOLID = 0.95  # of the fullest coverage
_FEWEST_PIXELS = 4  # a lone stop or hairline has fewer, and is paled by any blur
_GAINS = np.linspace(1, 3, 41)  # more would turn noise into blots
_PIVOT = 0.6  # the level that stays, from the faintest word's ink to its ground
_SPARE = 1.02
_ATTEMPTS = 3  # clipping takes some of the gain that the means promise


def hold_contrast(sheet: Sheet, words: Sequence[BoxTruth]) -> float:
    """Return the least ratio between a word's solid ink and the bare ground in its box, once it has been restored."""
    from datagen.rendering.canvas.colour_loops import ink_and_ground

    layers, solid = (sheet.coverage, all_ink(sheet)), int(_SOLID * int(sheet.coverage.max()))
    # With a rim, since the box of an upright alef is all ink.
    boxes = np.array(words, np.intp).reshape(-1, 4) + np.array([-2, -2, 2, 2])
    sums = ink_and_ground(sheet.image, *layers, boxes, solid)
    counts = sums[0][:, 3] * (sums[1][:, 3] > 0)
    if not (judged := counts >= min(counts.max(initial=1), _FEWEST_PIXELS)).any():
        return 0.0
    original, wanted = sheet.image, sheet.colours.least_contrast * _SPARE
    ink, ground = (_means(each[judged]) for each in sums)
    found = ratios(ink, ground)
    least, faintest = float(found.min()), found.argmin()
    if least >= sheet.colours.least_contrast or sheet.blank is not None:  # the user's blank keeps its colours
        return least
    pivot = float(np.mean(ink[faintest] + _PIVOT * (ground[faintest] - ink[faintest])))
    gains = _GAINS[:, None, None]
    promised = ratios(*(pivot + gains * (means - pivot) for means in (ink, ground))).min(axis=1)
    for _ in range(_ATTEMPTS):
        gain = _GAINS[np.argmax(promised >= min(wanted, promised.max()))]
        sheet.image = cv2.LUT(original, np.rint(pivot + gain * (np.arange(256) - pivot)).clip(0, 255).astype(np.uint8))
        least = float(ratios(*map(_means, ink_and_ground(sheet.image, *layers, boxes[judged], solid))).min())
        if least >= sheet.colours.least_contrast or wanted >= promised.max():
            break
        wanted *= (_SPARE * sheet.colours.least_contrast / least) ** 2
    return least


def _means(sums: NDArray[np.int64]) -> NDArray[np.float64]:
    return sums[:, :3] / sums[:, 3:]

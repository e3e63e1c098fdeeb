"""Measures each word's contrast in the finished image, and stretches the levels, as a scanner does, to keep it."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Coverage, Picture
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
    solid = cv2.threshold(sheet.coverage, _SOLID * int(sheet.coverage.max()), 255, cv2.THRESH_BINARY)[1]
    bare = cv2.threshold(all_ink(sheet), 0, 255, cv2.THRESH_BINARY_INV)[1]
    # With a rim, since the box of an upright alef is all ink.
    areas = [np.s_[max(y0 - 2, 0) : y1 + 2, max(x0 - 2, 0) : x1 + 2] for x0, y0, x1, y1 in words]
    counts = [cv2.countNonZero(solid[area]) if cv2.hasNonZero(bare[area]) else 0 for area in areas]
    fewest = min(max([1, *counts]), _FEWEST_PIXELS)
    areas = [area for area, count in zip(areas, counts, strict=True) if count >= fewest]
    if not areas:
        return 0.0
    original, wanted = sheet.image, sheet.colours.least_contrast * _SPARE
    ink, ground = (_means(original, mask, areas) for mask in (solid, bare))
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
        least = float(ratios(*(_means(sheet.image, mask, areas) for mask in (solid, bare))).min())
        if least >= sheet.colours.least_contrast or wanted >= promised.max():
            break
        wanted *= (_SPARE * sheet.colours.least_contrast / least) ** 2
    return least


def _means(image: Picture, mask: Coverage, areas: Sequence[tuple[slice, slice]]) -> NDArray[np.float64]:
    return np.array([cv2.mean(image[area], mask[area])[:3] for area in areas])

"""Holds glyphs' coverage. A line keeps that of all its glyphs in one array, and their boxes say how it parts."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Boxes, Coverage

# Outer rows and columns fainter than this are cut, so that each side of a box touches visible ink.
FAINT = 40
DARKENED = 64  # the darkest pixel of a glyph that would be fainter than that all over

Joined = NDArray[np.uint8]  # the pixels of some bitmaps, one's after another's


class Bitmap(NamedTuple):
    """One glyph's coverage, and its corner from the pixel that holds the glyph's origin."""

    pixels: Coverage
    left: int
    top: int


def joined(bitmaps: Iterable[Coverage]) -> Joined:
    """Return the pixels of all the bitmaps."""
    return np.concatenate(list(bitmaps), axis=None)


def parted(pixels: Joined, boxes: Boxes) -> list[Coverage]:
    """Return the bitmaps that fill these boxes, as views of the pixels."""
    start, bitmaps = 0, []
    for width, height in (boxes[:, 2:] - boxes[:, :2]).tolist():
        bitmaps.append(pixels[start : start + width * height].reshape(height, width))
        start += width * height
    return bitmaps

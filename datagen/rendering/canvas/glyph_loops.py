"""Holds the compiled loops of `glyph_pixels`, apart because numba is slow to import."""

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Boxes, Coverage
from datagen.core.compiled import compiled


@compiled
def add_bitmaps(coverage: Coverage, joined: NDArray[np.uint8], boxes: Boxes, x: int, y: int) -> None:
    """Add bitmaps, whose pixels follow each other in `joined`, at their boxes moved by (x, y)."""
    at, (height, width) = 0, coverage.shape
    for glyph in range(len(boxes)):
        x0, y0, x1, y1 = boxes[glyph, 0] + x, boxes[glyph, 1] + y, boxes[glyph, 2] + x, boxes[glyph, 3] + y
        if min(x0, y0) < 0 or x1 > width or y1 > height or at + (x1 - x0) * (y1 - y0) > len(joined):
            raise ValueError("a glyph does not fit")
        for row in range(y0, y1):
            under, over = coverage[row, x0:x1], joined[at : at + x1 - x0]
            for column in range(len(under)):
                under[column] = min(np.int32(under[column]) + over[column], 255)
            at += x1 - x0


@compiled
def tighten(coverage: Coverage, boxes: Boxes, least: int) -> None:
    """Move each side of each box in, until it meets a pixel with `least` coverage or more."""
    for at in range(len(boxes)):
        x0, y0, x1, y1 = boxes[at, 0], boxes[at, 1], boxes[at, 2], boxes[at, 3]
        while y0 < y1 and not _has_ink(coverage, x0, y0, x1, y0 + 1, least):
            y0 += 1
        while y0 < y1 and not _has_ink(coverage, x0, y1 - 1, x1, y1, least):
            y1 -= 1
        while x0 < x1 and not _has_ink(coverage, x0, y0, x0 + 1, y1, least):
            x0 += 1
        while x0 < x1 and not _has_ink(coverage, x1 - 1, y0, x1, y1, least):
            x1 -= 1
        boxes[at, 0], boxes[at, 1], boxes[at, 2], boxes[at, 3] = x0, y0, x1, y1


@compiled
def _has_ink(coverage: Coverage, x0: int, y0: int, x1: int, y1: int, least: int) -> bool:
    for row in range(y0, y1):
        for column in range(x0, x1):
            if coverage[row, column] >= least:
                return True
    return False

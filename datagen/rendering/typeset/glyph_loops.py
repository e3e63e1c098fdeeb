"""Holds the compiled loops over glyphs' pixels. Import it late, since numba is slow to import."""

import numpy as np

from datagen.core.arrays import Boxes, Coverage
from datagen.core.compiled import compiled
from datagen.rendering.typeset import glyph_places
from datagen.rendering.typeset.bitmap import DARKENED, FAINT, Joined

keys_and_origins = compiled(glyph_places.keys_and_origins)
pixel_boxes = compiled(glyph_places.pixel_boxes)
unions = compiled(glyph_places.unions)


@compiled
def add_bitmaps(coverage: Coverage, joined: Joined, boxes: Boxes, x: int, y: int) -> None:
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
        x0, y0, x1, y1 = _tight(coverage, boxes[at, 0], boxes[at, 1], boxes[at, 2], boxes[at, 3], least)
        boxes[at, 0], boxes[at, 1], boxes[at, 2], boxes[at, 3] = x0, y0, x1, y1


@compiled
def visible_box(coverage: Coverage) -> tuple[int, int, int, int]:
    """Return the box around a glyph's visible ink."""
    return _tight(coverage, 0, 0, coverage.shape[1], len(coverage), FAINT)


@compiled
def trim(joined: Joined, boxes: Boxes) -> int:
    """Cut each bitmap and its box to its visible ink, in place, and return how many pixels are left.

    One that is too faint to see is darkened first, since it is in the label.
    """
    start = kept = 0
    for box in boxes:
        left, top, width, height = box[0], box[1], box[2] - box[0], box[3] - box[1]
        pixels = joined[start : start + width * height]
        coverage = pixels.reshape(height, width)
        x0, y0, x1, y1 = visible_box(coverage)
        if x0 == x1:
            darkest = pixels.max()
            for at in range(len(pixels)):
                pixels[at] = pixels[at] * DARKENED // max(darkest, 1)
            if not darkest:  # it fell between the new pixels
                coverage[height // 2, width // 2] = DARKENED
            x0, y0, x1, y1 = visible_box(coverage)
        for row in range(y0, y1):
            source, target = coverage[row, x0:x1], joined[kept : kept + x1 - x0]
            for column in range(len(source)):
                target[column] = source[column]
            kept += x1 - x0
        box[0], box[1], box[2], box[3] = left + x0, top + y0, left + x1, top + y1
        start += width * height
    return kept


@compiled
def _tight(coverage: Coverage, x0: int, y0: int, x1: int, y1: int, least: int) -> tuple[int, int, int, int]:
    while y0 < y1 and not _has_ink(coverage, x0, y0, x1, y0 + 1, least):
        y0 += 1
    while y0 < y1 and not _has_ink(coverage, x0, y1 - 1, x1, y1, least):
        y1 -= 1
    while x0 < x1 and not _has_ink(coverage, x0, y0, x0 + 1, y1, least):
        x0 += 1
    while x0 < x1 and not _has_ink(coverage, x1 - 1, y0, x1, y1, least):
        x1 -= 1
    return x0, y0, x1, y1


@compiled
def _has_ink(coverage: Coverage, x0: int, y0: int, x1: int, y1: int, least: int) -> bool:
    for row in range(y0, y1):
        for column in range(x0, x1):
            if coverage[row, column] >= least:
                return True
    return False

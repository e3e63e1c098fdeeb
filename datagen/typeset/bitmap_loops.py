"""Compiled loops over glyphs' pixels. Each gives what its caller otherwise gets from OpenCV, a call a glyph."""

import numpy as np
from numpy.typing import NDArray

from datagen.arrays import Boxes, Coverage
from datagen.compiled import compiled


@compiled
def add_bitmaps(sheet: Coverage, joined: NDArray[np.uint8], boxes: Boxes, x: int, y: int) -> None:
    """Add bitmaps, whose pixels follow each other in `joined`, at their boxes moved by (x, y)."""
    at = 0
    for glyph in range(len(boxes)):
        x0, y0, x1, y1 = boxes[glyph, 0] + x, boxes[glyph, 1] + y, boxes[glyph, 2] + x, boxes[glyph, 3] + y
        if min(x0, y0) < 0 or x1 > sheet.shape[1] or y1 > len(sheet) or at + (x1 - x0) * (y1 - y0) > len(joined):
            raise ValueError("a glyph does not fit")
        for row in range(y0, y1):
            under, over = sheet[row, x0:x1], joined[at : at + x1 - x0]
            for column in range(len(under)):
                under[column] = min(np.int32(under[column]) + over[column], 255)
            at += x1 - x0


@compiled
def _has_ink(pixels: Coverage, x0: int, y0: int, x1: int, y1: int, least: int) -> bool:
    for row in range(y0, y1):
        for column in range(x0, x1):
            if pixels[row, column] >= least:
                return True
    return False


@compiled
def inked_part(pixels: Coverage, x0: int, y0: int, x1: int, y1: int, least: int) -> tuple[int, int, int, int]:
    """Return the box of the ink within a box. If there is none, it is empty."""
    while y0 < y1 and not _has_ink(pixels, x0, y0, x1, y0 + 1, least):
        y0 += 1
    while y0 < y1 and not _has_ink(pixels, x0, y1 - 1, x1, y1, least):
        y1 -= 1
    while x0 < x1 and not _has_ink(pixels, x0, y0, x0 + 1, y1, least):
        x0 += 1
    while x0 < x1 and not _has_ink(pixels, x1 - 1, y0, x1, y1, least):
        x1 -= 1
    return x0, y0, x1, y1


@compiled
def inked_parts(pixels: Coverage, boxes: Boxes, least: int) -> Boxes:
    tight = np.empty_like(boxes)
    for at in range(len(boxes)):
        x0, y0, x1, y1 = inked_part(pixels, boxes[at, 0], boxes[at, 1], boxes[at, 2], boxes[at, 3], least)
        tight[at, 0], tight[at, 1], tight[at, 2], tight[at, 3] = x0, y0, x1, y1
    return tight


@compiled
def edge_points(pixels: Coverage, least: int) -> NDArray[np.int16]:
    """Return the x and y of each pixel of ink that has paper at one of its four sides."""
    height, width = pixels.shape
    points, count = np.empty(2 * pixels.size, np.int16), 0
    for y in range(height):
        for x in range(width):
            if pixels[y, x] >= least and not (
                0 < x < width - 1
                and 0 < y < height - 1
                and min(pixels[y, x - 1], pixels[y, x + 1], pixels[y - 1, x], pixels[y + 1, x]) >= least
            ):
                points[count], points[count + 1] = x, y
                count += 2
    return points[:count]


@compiled
def hull_points(pixels: Coverage, least: int) -> NDArray[np.int16]:
    """Return the x and y of the corners of the ink's convex hull: a monotone chain down each side."""
    height, width = pixels.shape
    points, count = np.empty(4 * height, np.int16), 0
    for inward in (1, -1):
        first = count
        for y in range(height):
            x = 0 if inward > 0 else width - 1
            while 0 <= x < width and pixels[y, x] < least:
                x += inward
            if not 0 <= x < width:
                continue
            while count - first >= 4:
                x0, y0, x1, y1 = points[count - 4], points[count - 3], points[count - 2], points[count - 1]
                if inward * ((x1 - x0) * (y - y0) - (x - x0) * (y1 - y0)) < 0:
                    break
                count -= 2
            points[count], points[count + 1] = x, y
            count += 2
    return points[:count]

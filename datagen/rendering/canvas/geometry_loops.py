"""Outlines and moves glyphs in compiled loops. Import it late, since numba is slow to import."""

import math

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Boxes, Coverage, Indexes, Points
from datagen.core.compiled import compiled
from datagen.rendering.typeset.bitmap import FAINT, Joined

_BORDER = 2  # blank pixels around a bitmap that is sampled


@compiled
def edge_points(joined: Joined, boxes: Boxes) -> tuple[Points, Indexes]:
    """Return the centres of the first and last visible pixel of each row and column, and where each glyph's start.

    Whatever bends a glyph without folding it leaves one of these the farthest in each direction.
    """
    points, starts = _room_for_points(boxes)
    count = at = 0
    for glyph in range(len(boxes)):
        left, top, right, bottom = boxes[glyph, 0], boxes[glyph, 1], boxes[glyph, 2], boxes[glyph, 3]
        coverage = joined[at : at + (right - left) * (bottom - top)].reshape(bottom - top, right - left)
        starts[glyph], at = count, at + coverage.size
        for row in range(bottom - top):
            first, last = _ends(coverage[row])
            if first <= last:
                points[count, 0], points[count + 1, 0] = left + first + 0.5, left + last + 0.5
                points[count, 1] = points[count + 1, 1] = top + row + 0.5
                count += 2
        for column in range(right - left):
            first, last = _ends(coverage[:, column])
            if first <= last:
                points[count, 0] = points[count + 1, 0] = left + column + 0.5
                points[count, 1], points[count + 1, 1] = top + first + 0.5, top + last + 0.5
                count += 2
        count = _at_least_one(points, starts[glyph], count, boxes[glyph])
    return points[:count], starts


@compiled
def hull_points(joined: Joined, boxes: Boxes) -> tuple[Points, Indexes]:
    """Return the centres of the pixels at the corners of each glyph's convex hull, and where each glyph's start."""
    points, starts = _room_for_points(boxes)
    count = at = 0
    for glyph in range(len(boxes)):
        left, top, right, bottom = boxes[glyph, 0], boxes[glyph, 1], boxes[glyph, 2], boxes[glyph, 3]
        width, starts[glyph] = right - left, count
        for side in (-1, 1):  # the left chain of corners and then the right, both from the top down
            chain = count
            for row in range(bottom - top):
                pixels, column = joined[at + row * width : at + (row + 1) * width], 0 if side < 0 else width - 1
                while 0 <= column < width and pixels[column] < FAINT:
                    column -= side
                if not 0 <= column < width:
                    continue
                x, y = left + column + 0.5, top + row + 0.5
                while count - chain > 1:
                    x0, y0, x1, y1 = (
                        points[count - 2, 0],
                        points[count - 2, 1],
                        points[count - 1, 0],
                        points[count - 1, 1],
                    )
                    if side * ((x1 - x0) * (y - y0) - (x - x0) * (y1 - y0)) > 0:
                        break
                    count -= 1
                points[count, 0], points[count, 1] = x, y
                count += 1
        count, at = _at_least_one(points, starts[glyph], count, boxes[glyph]), at + width * (bottom - top)
    return points[:count], starts


@compiled
def _room_for_points(boxes: Boxes) -> tuple[Points, Indexes]:
    most = 0
    for box in boxes:
        most += 2 * (box[2] - box[0] + box[3] - box[1])
    return np.empty((most, 2)), np.empty(len(boxes), np.intp)


@compiled
def _ends(pixels: Coverage) -> tuple[int, int]:
    first, last = 0, len(pixels) - 1
    while first <= last and pixels[first] < FAINT:
        first += 1
    while last > first and pixels[last] < FAINT:
        last -= 1
    return first, last


@compiled
def _at_least_one(points: Points, start: int, count: int, box: Boxes) -> int:
    """Let the middle of its box stand for a glyph whose ink has been paled."""
    if count > start:
        return count
    points[count, 0], points[count, 1] = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    return count + 1


@compiled
def transformed(joined: Joined, boxes: Boxes, matrices: NDArray[np.float64]) -> tuple[Joined, Boxes]:
    """Return the bitmaps and boxes of some glyphs, each moved by its own 2 × 3 matrix and sampled linearly."""
    moved, size, largest = np.empty_like(boxes), 0, 0
    for glyph in range(len(boxes)):
        left, top, right, bottom = boxes[glyph, 0], boxes[glyph, 1], boxes[glyph, 2], boxes[glyph, 3]
        for axis in range(2):
            across, down, shift = matrices[glyph, axis, 0], matrices[glyph, axis, 1], matrices[glyph, axis, 2]
            low = min(across * left, across * right) + min(down * top, down * bottom) + shift
            high = max(across * left, across * right) + max(down * top, down * bottom) + shift
            moved[glyph, axis], moved[glyph, axis + 2] = math.floor(low), math.ceil(high)
        size += (moved[glyph, 2] - moved[glyph, 0]) * (moved[glyph, 3] - moved[glyph, 1])
        largest = max(largest, (right - left + 2 * _BORDER) * (bottom - top + 2 * _BORDER))
    pixels, scratch, read, written = np.empty(size, np.uint8), np.empty(largest, np.uint8), 0, 0
    for glyph in range(len(boxes)):
        width, height = boxes[glyph, 2] - boxes[glyph, 0], boxes[glyph, 3] - boxes[glyph, 1]
        stride, rows = width + 2 * _BORDER, height + 2 * _BORDER
        scratch[: stride * rows] = 0
        for row in range(height):
            source, target = joined[read : read + width], scratch[(row + _BORDER) * stride + _BORDER :]
            for column in range(width):
                target[column] = source[column]
            read += width
        a, b, c, d = matrices[glyph, 0, 0], matrices[glyph, 0, 1], matrices[glyph, 1, 0], matrices[glyph, 1, 1]
        unit = 2**16 / (a * d - b * c)  # places in the old bitmap are in 65,536ths of a pixel
        step_x, step_y = round(d * unit), round(-c * unit)
        for row in range(moved[glyph, 1], moved[glyph, 3]):
            new_x, new_y = moved[glyph, 0] + 0.5 - matrices[glyph, 0, 2], row + 0.5 - matrices[glyph, 1, 2]
            x = round((d * new_x - b * new_y) * unit + (_BORDER - 0.5 - boxes[glyph, 0]) * 2**16)
            y = round((a * new_y - c * new_x) * unit + (_BORDER - 0.5 - boxes[glyph, 1]) * 2**16)
            target = pixels[written : written + moved[glyph, 2] - moved[glyph, 0]]
            for column in range(len(target)):
                at = np.uintp(min(max(y >> 16, 0), rows - 2) * stride + min(max(x >> 16, 0), stride - 2))
                under, right, down = at + np.uintp(stride), (x >> 8) & 255, (y >> 8) & 255
                upper = scratch[at] * (256 - right) + scratch[at + np.uintp(1)] * right
                lower = scratch[under] * (256 - right) + scratch[under + np.uintp(1)] * right
                target[column] = (upper * (256 - down) + lower * down + 2**15) >> 16
                x, y = x + step_x, y + step_y
            written += len(target)
    return pixels, moved

"""Holds the compiled loops of `remapping` and `resampling`. Import it late, since numba is slow to import.

A grid's points cut the new image into tiles. A pixel belongs to the tile that its centre lies in.
"""

import math

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Coverage, Matrix, Numbers, PointGrid, Points
from datagen.core.boxes import Rect
from datagen.core.compiled import compiled

_TILE = 8  # the most pixels along a side
_LANES = np.arange(_TILE**2)
_ACROSS, _DOWN = (_LANES % _TILE).astype(np.float32), (_LANES // _TILE).astype(np.float32)
U = np.uintp  # an index of this type is not checked for a minus sign, which would double the time


@compiled
def remap_ink(
    old: Coverage, pairs: NDArray[np.uint16], new: Coverage, xs: Numbers, ys: Numbers, sources: PointGrid, box: Rect
) -> None:
    """Sample `old` linearly into a box of `new`, which is blank. Tiles with no ink to read are passed over.

    `old` has a blank border, which the sources do not count: one pixel wide before it, and two after it.
    `pairs` has each of its pixels with the next. All steps but fetching those work on a whole tile at once.
    """
    if max(xs[1] - xs[0], ys[1] - ys[0]) > _TILE + 1e-9:
        raise ValueError("the grid's points are too far apart")
    (height, width), flat, target = old.shape, sources.reshape(len(ys), -1), new.ravel()
    inked, wide, tall = _inked_blocks(old), 1 / (xs[1] - xs[0]), 1 / (ys[1] - ys[0])
    columns, rows = _first_pixels(xs, box[0], box[2]), _first_pixels(ys, box[1], box[3])
    firsts, lasts = np.empty(2 * len(xs) - 2, np.int32), np.empty(2 * len(xs) - 2, np.int32)
    fine_xs, fine_ys, places = np.empty(_TILE**2, np.int32), np.empty(_TILE**2, np.int32), np.empty(_TILE**2, np.uint32)
    uppers, lowers, levels = np.empty(_TILE**2, np.uint16), np.empty(_TILE**2, np.uint16), np.empty(_TILE**2, np.uint8)
    for row in range(len(ys) - 1):
        _tiles_reach(flat[row], flat[row + 1], firsts, lasts)
        for column in range(len(xs) - 1):
            x, y = U(2 * column), U(2 * column + 1)
            x0, y0 = U(min(max(firsts[x], 0), width) >> 3), U(min(max(firsts[y], 0), height) >> 3)
            x1, y1 = U(min(max(lasts[x], 0), width - 1) + 8 >> 3), U(min(max(lasts[y], 0), height - 1) + 8 >> 3)
            if inked[y1, x1] + inked[y0, x0] <= inked[y0, x1] + inked[y1, x0]:
                continue
            first, count = columns[U(column)], columns[U(column + 1)] - columns[U(column)]
            shares = (first + 0.5 - xs[U(column)]) * wide, (rows[row] + 0.5 - ys[row]) * tall, wide, tall
            along_x = _terms((flat[row, x], flat[row, x + U(2)], flat[row + 1, x], flat[row + 1, x + U(2)]), shares)
            along_y = _terms((flat[row, y], flat[row, y + U(2)], flat[row + 1, y], flat[row + 1, y + U(2)]), shares)
            for at in range(_TILE**2):
                fine_xs[at] = _in_256ths(along_x, _ACROSS[at], _DOWN[at], width - 2)
                fine_ys[at] = _in_256ths(along_y, _ACROSS[at], _DOWN[at], height - 2)
            for at in range(_TILE**2):
                places[at] = (fine_ys[at] >> 8) * width + (fine_xs[at] >> 8)
            for at in range(_TILE**2):
                uppers[at], lowers[at] = pairs[places[at]], pairs[places[at] + U(width)]
            for at in range(_TILE**2):
                right, below = fine_xs[at] & 255, fine_ys[at] & 255
                upper = np.uint16((uppers[at] & 255) * (256 - right) + (uppers[at] >> 8) * right)
                lower = np.uint16((lowers[at] & 255) * (256 - right) + (lowers[at] >> 8) * right)
                levels[at] = np.uint32(upper * (256 - below) + lower * below + 2**15) >> 16
            for line in range(rows[row + 1] - rows[row]):
                start = (rows[row] + line) * new.shape[1] + first
                if count == _TILE:  # the usual case, which a known length makes quick
                    for at in range(_TILE):
                        target[U(start + at)] = levels[U(line * _TILE + at)]
                else:
                    for at in range(count):
                        target[U(start + at)] = levels[U(line * _TILE + at)]


@compiled
def _inked_blocks(image: Coverage) -> NDArray[np.int32]:
    """Return how many blocks of 8 × 8 pixels have ink, above and left of each corner of a block."""
    height, width = image.shape
    counts = np.zeros(((height + 7) // 8 + 1, (width + 7) // 8 + 1), np.int32)
    band = np.zeros((width + 7) // 8 * 8, np.uint8)
    words = band.view(np.uint64)
    for block in range(len(counts) - 1):
        band[:] = 0
        for row in range(8 * block, min(8 * block + 8, height)):
            pixels = image[row]
            for column in range(width):
                band[column] |= pixels[column]
        above, own, so_far = counts[block], counts[block + 1], 0
        for column in range(len(words)):
            so_far += words[column] != 0
            own[U(column + 1)] = above[U(column + 1)] + so_far
    return counts


@compiled
def _tiles_reach(upper: PointGrid, lower: PointGrid, first: NDArray[np.int32], last: NDArray[np.int32]) -> None:
    """Find the first and last x and y that each tile between two rows of sources reads, counting the border."""
    next_upper, next_lower = upper[2:], lower[2:]
    for at in range(len(first)):
        a, b, c, d = (
            np.int32(upper[at] * 64),
            np.int32(next_upper[at] * 64),
            np.int32(lower[at] * 64),
            np.int32(next_lower[at] * 64),
        )
        first[at], last[at] = (min(a, b, c, d) + 30) >> 6, (max(a, b, c, d) + 98) >> 6


@compiled
def _terms(corners: tuple[float, ...], shares: tuple[float, ...]) -> tuple[np.float32, ...]:
    """Return one axis of the source of a tile's pixels, in 256ths: a start, and its terms in x, y and x × y.

    `shares` of the tile's width and height lie before its first pixel, and then those that one pixel takes.
    """
    (a, b, c, d), (across, down, wide, tall) = corners, shares
    twist = d - c - b + a
    start = a + 0.5 + (b - a) * across + (c - a + twist * across) * down
    return (
        np.float32(256 * start + 0.5),
        np.float32(256 * (b - a + twist * down) * wide),
        np.float32(256 * (c - a + twist * across) * tall),
        np.float32(256 * twist * wide * tall),
    )


@compiled
def _in_256ths(terms: tuple[np.float32, ...], x: np.float32, y: np.float32, most: int) -> np.int32:
    fine = np.int32(terms[0] + (terms[1] * x + (terms[2] + terms[3] * x) * y))
    return min(max(fine, np.int32(0)), np.int32(256 * most))


@compiled
def pixel_sources(xs: Numbers, ys: Numbers, sources: PointGrid, box: Rect) -> PointGrid:
    """Return the source of each pixel of a box, as `cv2.remap` takes it."""
    left, top, right, bottom = box
    found = np.full((bottom - top, right - left, 2), -2, np.float32)
    columns, rows = _first_pixels(xs, left, right), _first_pixels(ys, top, bottom)
    for row in range(len(ys) - 1):
        for line in range(rows[row], rows[row + 1]):
            down = (line + 0.5 - ys[row]) / (ys[row + 1] - ys[row])
            along, own = sources[row] + (sources[row + 1] - sources[row]) * np.float32(down), found[line - top]
            for column in range(len(xs) - 1):
                wide, x, y = 1 / (xs[column + 1] - xs[column]), along[column, 0] - 0.5, along[column, 1] - 0.5
                run, rise = along[column + 1, 0] - along[column, 0], along[column + 1, 1] - along[column, 1]
                for at in range(columns[column], columns[column + 1]):
                    across = (at + 0.5 - xs[column]) * wide
                    own[np.uintp(at - left), 0], own[np.uintp(at - left), 1] = x + run * across, y + rise * across
    return found


@compiled
def traced_back(
    xs: Numbers, ys: Numbers, to_bent: Matrix, shifts: PointGrid, height: int, width: int, to_old: Matrix
) -> PointGrid:
    """Return the source of each point of a grid: through a matrix, a bend of an image of this size, and a matrix."""
    sources = np.empty((len(ys), len(xs), 2), np.float32)
    rows_a_pixel, columns_a_pixel = len(shifts) / height, shifts.shape[1] / width
    x, y = np.empty(len(xs)), np.empty(len(xs))
    for row in range(len(ys)):
        for column in range(len(xs)):
            x[column], y[column] = xs[column], ys[row]
        _project(to_bent, x, y)
        for column in range(len(xs) if shifts.size else 0):
            across, down = _shift_at(shifts, x[column] * columns_a_pixel, y[column] * rows_a_pixel)
            x[column], y[column] = x[column] + across, y[column] + down
        _project(to_old, x, y)
        own = sources[row]
        for column in range(len(xs)):
            own[column, 0], own[column, 1] = x[column], y[column]
    return sources


@compiled
def followed(points: Points, shifts: PointGrid, height: int, width: int) -> Points:
    """Return where points land when an image of this size is bent by a grid of shifts."""
    moved, rows_a_pixel, columns_a_pixel = points.copy(), len(shifts) / height, shifts.shape[1] / width
    for at in range(len(points)):
        x, y = points[at, 0], points[at, 1]
        for _ in range(4):  # the grid is indexed by where a point lands, so solve for that
            across, down = _shift_at(shifts, x * columns_a_pixel, y * rows_a_pixel)
            error = abs(points[at, 0] - across - x) + abs(points[at, 1] - down - y)
            x, y = points[at, 0] - across, points[at, 1] - down
            if error < 0.02:
                break
        moved[at, 0], moved[at, 1] = x, y
    return moved


@compiled
def reach_and_steepness(shifts: PointGrid, height: int, width: int) -> tuple[Numbers, float]:
    """Return a grid's greatest shift across and down, and the most that one changes from one pixel to the next."""
    (rows, columns, _), reach, steepness = shifts.shape, np.zeros(2), 0.0
    for row in range(rows):
        for column in range(columns):
            for axis in range(2):
                shift = shifts[row, column, axis]
                above, before = shifts[max(row - 1, 0), column, axis], shifts[row, max(column - 1, 0), axis]
                reach[axis] = max(reach[axis], abs(shift))
                steepness = max(steepness, abs(shift - above) * rows / height, abs(shift - before) * columns / width)
    return reach, steepness


@compiled
def _shift_at(shifts: PointGrid, x: float, y: float) -> tuple[float, float]:
    """Interpolate a grid at a place that is measured in its cells."""
    rows, columns, _ = shifts.shape
    x, y = min(max(x - 0.5, 0), columns - 1), min(max(y - 0.5, 0), rows - 1)
    left, top = np.uintp(int(x)), np.uintp(int(y))
    right, bottom = np.uintp(min(int(x) + 1, columns - 1)), np.uintp(min(int(y) + 1, rows - 1))
    across, down = x - int(x), y - int(y)
    shift_x = shift_y = 0.0
    for row, share in ((top, 1 - down), (bottom, down)):
        shift_x += share * (shifts[row, left, 0] * (1 - across) + shifts[row, right, 0] * across)
        shift_y += share * (shifts[row, left, 1] * (1 - across) + shifts[row, right, 1] * across)
    return shift_x, shift_y


@compiled
def _project(matrix: Matrix, xs: Numbers, ys: Numbers) -> None:
    (a, b, c), (d, e, f), (g, h, i) = matrix[0], matrix[1], matrix[2]
    for at in range(len(xs)):
        x, y = xs[at], ys[at]
        scale = 1 / (g * x + h * y + i)
        xs[at], ys[at] = (a * x + b * y + c) * scale, (d * x + e * y + f) * scale


@compiled
def _first_pixels(edges: Numbers, start: int, end: int) -> NDArray[np.intp]:
    """Return the first pixel after each edge, between a start and an end."""
    firsts = np.empty(len(edges), np.intp)
    for at in range(len(edges)):
        firsts[at] = min(max(math.ceil(edges[at] - 0.5), start), end)
    return firsts

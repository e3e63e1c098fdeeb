"""Holds the compiled loops of `remapping`. Import it late, since numba is slow to import.

A grid's points cut the new image into tiles. A pixel belongs to the tile that its centre lies in.
"""

import math

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Coverage, Numbers, PointGrid
from datagen.core.boxes import Rect
from datagen.core.compiled import compiled

_TILE = 8  # the most pixels along a side
_LANES = np.arange(_TILE**2)
_ACROSS, _DOWN = (_LANES % _TILE).astype(np.float32), (_LANES // _TILE).astype(np.float32)
_Index = np.uintp  # it is not checked for a minus sign, which would double the time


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
            x, y = _Index(2 * column), _Index(2 * column + 1)  # where a row of the grid has this point's source
            (x0, x1), (y0, y1) = _blocks(firsts[x], lasts[x], width), _blocks(firsts[y], lasts[y], height)
            if inked[y1, x1] + inked[y0, x0] <= inked[y0, x1] + inked[y1, x0]:
                continue
            first, count = columns[_Index(column)], columns[_Index(column + 1)] - columns[_Index(column)]
            shares = (first + 0.5 - xs[_Index(column)]) * wide, (rows[row] + 0.5 - ys[row]) * tall, wide, tall
            along_x = _terms(
                (flat[row, x], flat[row, x + _Index(2)], flat[row + 1, x], flat[row + 1, x + _Index(2)]), shares
            )
            along_y = _terms(
                (flat[row, y], flat[row, y + _Index(2)], flat[row + 1, y], flat[row + 1, y + _Index(2)]), shares
            )
            for at in range(_TILE**2):
                fine_xs[at] = _in_256ths(along_x, _ACROSS[at], _DOWN[at], width - 2)
                fine_ys[at] = _in_256ths(along_y, _ACROSS[at], _DOWN[at], height - 2)
            for at in range(_TILE**2):
                places[at] = (fine_ys[at] >> 8) * width + (fine_xs[at] >> 8)
            for at in range(_TILE**2):
                uppers[at], lowers[at] = pairs[places[at]], pairs[places[at] + _Index(width)]
            for at in range(_TILE**2):
                right, below = fine_xs[at] & 255, fine_ys[at] & 255
                upper = np.uint16((uppers[at] & 255) * (256 - right) + (uppers[at] >> 8) * right)
                lower = np.uint16((lowers[at] & 255) * (256 - right) + (lowers[at] >> 8) * right)
                levels[at] = np.uint32(upper * (256 - below) + lower * below + 2**15) >> 16
            for line in range(rows[row + 1] - rows[row]):
                start = (rows[row] + line) * new.shape[1] + first
                if count == _TILE:  # the usual case, which a known length makes quick
                    for at in range(_TILE):
                        target[_Index(start + at)] = levels[_Index(line * _TILE + at)]
                else:
                    for at in range(count):
                        target[_Index(start + at)] = levels[_Index(line * _TILE + at)]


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
            own[_Index(column + 1)] = above[_Index(column + 1)] + so_far
    return counts


@compiled
def _blocks(first: int, last: int, side: int) -> tuple[np.uintp, np.uintp]:
    """Return the range of blocks that hold the pixels from `first` to `last`, along a side of so many pixels."""
    return _Index(min(max(first, 0), side) >> 3), _Index((min(max(last, 0), side - 1) >> 3) + 1)


@compiled
def _tiles_reach(upper: PointGrid, lower: PointGrid, first: NDArray[np.int32], last: NDArray[np.int32]) -> None:
    """Find the first and last x and y that each tile between two rows of sources reads, counting the border."""
    next_upper, next_lower = upper[2:], lower[2:]
    for at in range(len(first)):
        # In 64ths of a pixel. Sampling reads from half a pixel before a place to half after, and two are to spare.
        a, b = np.int32(upper[at] * 64), np.int32(next_upper[at] * 64)
        c, d = np.int32(lower[at] * 64), np.int32(next_lower[at] * 64)
        first[at], last[at] = ((min(a, b, c, d) - 34) >> 6) + 1, ((max(a, b, c, d) + 34) >> 6) + 1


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
                    own[_Index(at - left), 0], own[_Index(at - left), 1] = x + run * across, y + rise * across
    return found


@compiled
def _first_pixels(edges: Numbers, start: int, end: int) -> NDArray[np.intp]:
    """Return the first pixel after each edge, between a start and an end."""
    firsts = np.empty(len(edges), np.intp)
    for at in range(len(edges)):
        firsts[at] = min(max(math.ceil(edges[at] - 0.5), start), end)
    return firsts

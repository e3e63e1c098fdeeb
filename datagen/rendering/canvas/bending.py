"""Bending an image by a coarse grid of shifts, and following points through the bend.

The grid is shaped (rows, columns, 2) and stretched over the image as `cv2.resize` would stretch it.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Indexes, Points
from datagen.rendering import long_run

Shifts = NDArray[np.float32]

_BAND_PIXELS = 2**16  # so that a band's map stays in the processor's cache
_POINTS_A_ROW = 256  # `cv2.remap` takes no map with a side of 32,767


class _Bands(NamedTuple):
    """Between two rows of the grid, the map changes by the same step from each row of pixels to the next."""

    tops: Indexes  # each band's first row of pixels, and the last one's end
    rows: Indexes  # of the grid, above each band
    shares: Shifts  # of the way from that row to the next, at the band's top
    cell: np.float32  # pixels from one row of the grid to the next


def bend(image: NDArray[Any], shifts: Shifts, box: tuple[int, int, int, int], interpolation: int) -> NDArray[Any]:
    """Return an image whose pixels inside `box` are read from their own place plus their shift."""
    height, width = image.shape[:2]
    left, top, right, bottom = max(box[0], 0), max(box[1], 0), min(box[2], width), min(box[3], height)
    wide: Shifts = cv2.resize(shifts, (width, len(shifts)))[:, left:right]
    wide[..., 0] += np.arange(left, right, dtype=np.float32)
    cell = height / len(shifts)
    bent = np.zeros(image.shape, image.dtype)
    tops, rows, shares = [top], [], []
    while tops[-1] < bottom:
        place = (tops[-1] + 0.5) / cell - 0.5
        rows.append(row := math.floor(place))
        shares.append(place - row)
        end = max(math.ceil((row + 1.5) * cell - 0.5), tops[-1] + 1)
        tops.append(min(end, tops[-1] + _BAND_PIXELS // width + 1, bottom))
    bands = _Bands(np.array(tops), np.array(rows, np.intp), np.array(shares, np.float32), np.float32(cell))
    for start, source in (_maps_of_many_bands if long_run.loops else _maps_of_each_band)(wide, bands):
        cv2.remap(image, source, None, interpolation, dst=bent[start : start + len(source), left:right])
    return bent


def _maps_of_each_band(wide: Shifts, bands: _Bands) -> Iterator[tuple[int, Shifts]]:
    """Yield a first row of pixels, and where it and the next are read from."""
    tops, rows, shares, cell = bands
    counts = np.arange(np.diff(tops).max(initial=0), dtype=np.float32)[:, None, None]
    for (top, end), row, share in zip(pairwise(tops.tolist()), rows.tolist(), shares, strict=True):
        upper = wide[max(row, 0)]
        change = wide[min(row + 1, len(wide) - 1)] - upper
        first, step = upper + change * share, change / cell
        first[:, 1] += top
        step[:, 1] += 1
        source = counts[: end - top] * step
        source += first
        yield top, source


def _maps_of_many_bands(wide: Shifts, bands: _Bands) -> Iterator[tuple[int, Shifts]]:
    assert long_run.loops
    tops, rows, shares, cell = bands
    wide, done = np.ascontiguousarray(wide), 0
    while done < len(rows):
        source, count = long_run.loops.bend_map(wide, tops[done:], rows[done:], shares[done:], cell, _BAND_PIXELS)
        yield int(tops[done]), source
        done += count


def follow(points: Points, shifts: Shifts, shape: tuple[int, ...]) -> Points:
    """Return where (x, y) points land when an image of this shape is bent."""
    count = len(points)
    start = np.zeros((-(-count // _POINTS_A_ROW), _POINTS_A_ROW, 2), np.float32)
    start.reshape(-1, 2)[:count] = points
    to_grid = np.array([[shifts.shape[1] / shape[1], 0, -0.5], [0, shifts.shape[0] / shape[0], -0.5]])
    moved = start
    for _ in range(4):  # the grid is indexed by where a point lands, so solve for that
        places = cv2.transform(moved, to_grid)
        moved = start - cv2.remap(shifts, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return moved.reshape(-1, 2)[:count].astype(np.float64)


def steepness(shifts: Shifts, shape: tuple[int, ...]) -> float:
    """Return the most that a shift changes from one pixel to the next."""
    pairs = (shifts[1:], shifts[:-1]), (shifts[:, 1:], shifts[:, :-1])
    changes = [cv2.norm(after, before, cv2.NORM_INF) if after.size else 0.0 for after, before in pairs]
    return max(change * shifts.shape[axis] / shape[axis] for axis, change in enumerate(changes))

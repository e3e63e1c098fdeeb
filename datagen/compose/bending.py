"""Bending an image by a coarse grid of shifts, and following points through the bend.

The grid is shaped (rows, columns, 2) and stretched over the image as `cv2.resize` would stretch it.
"""

import math
from itertools import pairwise
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.arrays import Points

Shifts = NDArray[np.float32]

_BAND_PIXELS = 2**16  # so that a band's map stays in the processor's cache
_POINTS_A_ROW = 256  # `cv2.remap` takes no map with a side of 32,767


def bend(image: NDArray[Any], shifts: Shifts, box: tuple[int, int, int, int], interpolation: int) -> NDArray[Any]:
    """Return an image whose pixels inside `box` are read from their own place plus their shift."""
    height, width = image.shape[:2]
    left, top, right, bottom = max(box[0], 0), max(box[1], 0), min(box[2], width), min(box[3], height)
    wide: Shifts = cv2.resize(shifts, (width, len(shifts)))[:, left:right]
    wide[..., 0] += np.arange(left, right, dtype=np.float32)
    cell = height / len(shifts)
    bent = np.zeros(image.shape, image.dtype)
    # Between two rows of the grid, the map changes by the same step from each row of pixels to the next.
    tops, rows, shares = [top], [], []
    while tops[-1] < bottom:
        place = (tops[-1] + 0.5) / cell - 0.5
        rows.append(row := math.floor(place))
        shares.append(place - row)
        end = max(math.ceil((row + 1.5) * cell - 0.5), tops[-1] + 1)
        tops.append(min(end, tops[-1] + _BAND_PIXELS // width + 1, bottom))
    counts = np.arange(_BAND_PIXELS // width + 1, dtype=np.float32)[:, None, None]
    together = max(_BAND_PIXELS // (4 * width), 1)
    for at in range(0, len(rows), together):
        bands = slice(at, at + together)
        upper = wide[[max(row, 0) for row in rows[bands]]]
        change = wide[[min(row + 1, len(wide) - 1) for row in rows[bands]]] - upper
        firsts, steps = upper + change * np.array(shares[bands], np.float32)[:, None, None], change / cell
        firsts[..., 1] += np.array(tops[:-1][bands], np.float32)[:, None]
        steps[..., 1] += 1
        for first, step, (start, end) in zip(firsts, steps, pairwise(tops[at:]), strict=False):
            source = counts[: end - start] * step
            source += first
            cv2.remap(image, source, None, interpolation, dst=bent[start:end, left:right])
    return bent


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
    changes = [float(np.abs(after - before).max(initial=0)) for after, before in pairs]
    return max(change * shifts.shape[axis] / shape[axis] for axis, change in enumerate(changes))

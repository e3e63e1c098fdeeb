"""Bending an image by a coarse grid of shifts, and following points through the bend.

The grid is shaped (rows, columns, 2) and stretched over the image as `cv2.resize` would stretch it.
"""

import math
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
    while top < bottom:
        place = (top + 0.5) / cell - 0.5
        row = math.floor(place)
        end = min(max(math.ceil((row + 1.5) * cell - 0.5), top + 1), top + _BAND_PIXELS // width + 1, bottom)
        upper = wide[max(row, 0)]
        change = wide[min(row + 1, len(wide) - 1)] - upper
        first, step = upper + change * (place - row), change / cell
        first[:, 1] += top
        step[:, 1] += 1
        source = np.arange(end - top, dtype=np.float32)[:, None, None] * step
        source += first
        cv2.remap(image, source, None, interpolation, dst=bent[top:end, left:right])
        top = end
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
    return max(
        float(np.abs(np.diff(shifts, axis=axis)).max(initial=0)) * shifts.shape[axis] / shape[axis] for axis in (0, 1)
    )

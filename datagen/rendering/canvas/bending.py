"""Bends an image by a coarse grid of shifts.

The grid is shaped (rows, columns, 2) and stretched over the image as `cv2.resize` would stretch it.
"""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Shifts = NDArray[np.float32]

_BAND_PIXELS = 2**15  # so that a band's map stays in the processor's cache


def bend(image: NDArray[Any], shifts: Shifts, box: tuple[int, int, int, int], interpolation: int) -> NDArray[Any]:
    """Return an image whose pixels inside `box` are read from their own place plus their shift."""
    height, width = image.shape[:2]
    left, top, right, bottom = max(box[0], 0), max(box[1], 0), min(box[2], width), min(box[3], height)
    cell = height / len(shifts)
    # Where the pixels on each row of the grid are read from, with one more row above the image and one below it.
    grid = np.concatenate([shifts[:1], shifts, shifts[-1:]])
    grid[..., 1] += np.arange(-0.5, len(grid) - 1, dtype=np.float32)[:, None] * cell - 0.5
    wide = cv2.resize(grid, (width, len(grid)))[:, left:right].copy()
    wide[..., 0] += np.arange(left, right, dtype=np.float32)
    changes = wide[1:] - wide[:-1]
    places = np.arange(top + 0.5, bottom) / cell + 0.5
    rows = places.astype(np.intp)
    shares = (places - rows).astype(np.float32)[:, None, None]
    bent, count = np.zeros(image.shape, image.dtype), _BAND_PIXELS // width + 1
    for first in range(0, len(rows), count):
        band = slice(first, first + count)
        sources = changes.take(rows[band], axis=0)
        sources *= shares[band]
        sources += wide.take(rows[band], axis=0)
        cv2.remap(image, sources, None, interpolation, dst=bent[top:bottom, left:right][band])
    return bent


def steepness(shifts: Shifts, shape: tuple[int, ...]) -> float:
    """Return the most that a shift changes from one pixel to the next."""
    pairs = (shifts[1:], shifts[:-1]), (shifts[:, 1:], shifts[:, :-1])
    changes = [cv2.norm(after, before, cv2.NORM_INF) if after.size else 0.0 for after, before in pairs]
    return float(max(change * shifts.shape[axis] / shape[axis] for axis, change in enumerate(changes)))

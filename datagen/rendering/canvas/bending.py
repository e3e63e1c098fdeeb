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
    from datagen.rendering.canvas.geometry_loops import source_map

    height, width = image.shape[:2]
    left, top, right, bottom = max(box[0], 0), max(box[1], 0), min(box[2], width), min(box[3], height)
    wide = cv2.resize(shifts, (width, len(shifts)))
    bent, count = np.zeros(image.shape, image.dtype), _BAND_PIXELS // width + 1
    for first in range(top, bottom, count):
        end = min(first + count, bottom)
        sources = source_map(wide, height, left, first, right, end)
        cv2.remap(image, sources, None, interpolation, dst=bent[first:end, left:right])
    return bent


def steepness(shifts: Shifts, shape: tuple[int, ...]) -> float:
    """Return the most that a shift changes from one pixel to the next."""
    pairs = (shifts[1:], shifts[:-1]), (shifts[:, 1:], shifts[:, :-1])
    changes = [cv2.norm(after, before, cv2.NORM_INF) if after.size else 0.0 for after, before in pairs]
    return float(max(change * shifts.shape[axis] / shape[axis] for axis, change in enumerate(changes)))

"""Turn a glyph's image into vectors, by a window that slides over it. They are [frame, stream, dimension]."""

import math

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from baselines.shared.arrays import Features, Floats, Ink, Integers
from datagen.core.arrays import Grey
from datagen.core.compiled import compiled

_SIDE = 32
_CELLS = 12
_DIRECTIONS = 8
_DEVIATIONS = 4.4  # of the ink, that fill the square


def pixel_windows(image: Grey) -> Features:
    """Return each three columns of the binarised glyph, from the right. This is our reading of the paper."""
    ink = cv2.threshold(image, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    left, top, width, height = cv2.boundingRect(ink)
    ink = ink[top : top + height, left : left + width] if width else ink
    square = cv2.resize(ink.astype(np.float32), (_SIDE, _SIDE // 2), interpolation=cv2.INTER_AREA)
    return sliding_window_view(square[:, ::-1], 3, axis=1).swapaxes(0, 1).reshape(_SIDE - 2, 1, -1)


def edge_windows(image: Grey) -> Features:
    """Return the directions of edges in a window that slides from the right, and then from the top.

    Each of five overlapping bands along the window is a stream.
    """
    cells = _edge_cells(_normalised(image))
    return cells.take(_WINDOWS)


def _window_cells() -> Integers:
    cells = np.arange(_CELLS * _CELLS * _DIRECTIONS).reshape(_CELLS, _CELLS, _DIRECTIONS)
    sweeps = cells.swapaxes(0, 1)[::-1], cells
    windows = np.concatenate([sliding_window_view(sweep, (2, 4), axis=(0, 1))[:, ::2] for sweep in sweeps])
    return windows.reshape(*windows.shape[:2], -1)


_WINDOWS = _window_cells()


def _normalised(image: Grey) -> Ink:
    """Centre and scale the ink by its moments, keeping some of its proportions."""
    darkest, lightest = cv2.minMaxLoc(image)[:2]
    ink = ((lightest - image.astype(np.float32)) * (1.25 / max(lightest - darkest, 1)) - 0.25).clip(0)
    moments = cv2.moments(ink)
    if not (mass := moments["m00"]):
        return np.zeros((_SIDE, _SIDE), np.float32)
    width, height = (_DEVIATIONS * math.sqrt(max(moments[key] / mass, 0) + 0.25) / _SIDE for key in ("mu20", "mu02"))
    across, down = (math.sqrt(side * max(width, height)) for side in (width, height))
    if max(across, down) > 1.5:
        ink = cv2.blur(ink, (int(across + 0.5) | 1, int(down + 0.5) | 1), borderType=cv2.BORDER_CONSTANT)
    middle = (_SIDE - 1) / 2
    left, top = moments["m10"] / mass - across * middle, moments["m01"] / mass - down * middle
    source = np.array([[across, 0, left], [0, down, top]])
    return cv2.warpAffine(ink, source, (_SIDE, _SIDE), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)


def _edge_cells(square: Ink) -> Features:
    magnitude, angle = cv2.cartToPolar(cv2.Sobel(square, -1, 1, 0), cv2.Sobel(square, -1, 0, 1))
    planes = _POOLING @ _by_direction(magnitude, angle).reshape(_SIDE, -1)
    cells = _POOLING @ planes.reshape(_CELLS, _SIDE, _DIRECTIONS)
    return np.sqrt(cells / max(float(cells.mean()), 1e-9))


_OFFSETS = (np.arange(_SIDE) + 0.5) * _CELLS / _SIDE - (np.arange(_CELLS)[:, None] + 0.5)
_POOLING = np.exp(-np.square(_OFFSETS / 0.8)).astype(np.float32)


@compiled
def _by_direction(magnitude: Floats, angle: Floats) -> Features:
    planes = np.zeros((_SIDE, _SIDE, _DIRECTIONS), np.float32)
    for y in range(_SIDE):
        for x in range(_SIDE):
            direction = angle[y, x] * _DIRECTIONS / (2 * np.pi)
            lower = int(direction)
            planes[y, x, lower % _DIRECTIONS] = magnitude[y, x] * (lower + 1 - direction)
            planes[y, x, (lower + 1) % _DIRECTIONS] = magnitude[y, x] * (direction - lower)
    return planes

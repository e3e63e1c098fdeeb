"""OpenCV's Gaussian blur of 8-bit pixels, which is in exact integers, by a compiled loop in a third of the time."""

import math
from functools import cache

import cv2
import numpy as np

from datagen.core.arrays import Grey
from datagen.degrade.rows import flat_rows, is_in_rows
from datagen.rendering import long_run

_MOST_RADIUS = 6  # each radius takes most of a second to compile, and wider ones are rare
_BORDERS = (cv2.BORDER_REPLICATE, cv2.BORDER_CONSTANT)


def gaussian_blur(pixels: Grey, sigma: float, border: int, *, may_overwrite: bool = False) -> Grey:
    radius = math.ceil(2 * sigma)
    fits = 0 < radius <= _MOST_RADIUS and border in _BORDERS and min(pixels.shape) > 2 * radius
    if long_run.loops and fits and is_in_rows(pixels) and _loop_agrees(radius):
        return _by_loop(pixels, sigma, border, pixels if may_overwrite else np.empty(pixels.shape, np.uint8))
    return _by_opencv(pixels, sigma, border)


def _by_opencv(pixels: Grey, sigma: float, border: int) -> Grey:
    side = 2 * math.ceil(2 * sigma) + 1
    return cv2.GaussianBlur(pixels, (side, side), max(sigma, 0.01), borderType=border)


def _by_loop(pixels: Grey, sigma: float, border: int, out: Grey) -> Grey:
    assert long_run.loops
    replicate = border == cv2.BORDER_REPLICATE
    long_run.loops.blur(
        flat_rows(pixels), pixels.strides[0], pixels.shape, _taps(sigma), replicate, flat_rows(out), out.strides[0]
    )
    return out


def _taps(sigma: float) -> tuple[np.uint16, ...]:
    """Round the kernel to 256ths as OpenCV does: each tap's error goes inwards, and the middle has the rest."""
    radius, error, outer = math.ceil(2 * sigma), 0.0, []
    for weight in cv2.getGaussianKernel(2 * radius + 1, max(sigma, 0.01)).ravel()[:radius].tolist():
        exact = weight * 256 + error
        outer.append(round(exact))
        error = exact - outer[-1]
    return tuple(np.array([256 - 2 * sum(outer), *reversed(outer)], np.uint16))


@cache
def _loop_agrees(radius: int) -> bool:
    """A build of OpenCV may hand the blur to a library that rounds otherwise. Then it does all the blurring."""
    noise, sigma = np.random.default_rng(0).integers(256, size=(64, 96), dtype=np.uint8), radius / 2 - 0.1
    return all(
        np.array_equal(_by_loop(noise, sigma, border, np.empty_like(noise)), _by_opencv(noise, sigma, border))
        for border in _BORDERS
    )

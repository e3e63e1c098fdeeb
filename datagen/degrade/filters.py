"""Blurs and thickens images, quickly however wide the pen is."""

from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Grey

_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


def soften(pixels: Grey, sigma: float, border: int = cv2.BORDER_REPLICATE, *, out: Grey | None = None) -> Grey:
    """Return a Gaussian blur, or for a wide one the three box blurs that come close to it. `out` may be `pixels`."""
    if sigma < 4:
        taps = _gaussian_taps(round(sigma, 2))
        return cv2.sepFilter2D(pixels, -1, taps, taps, out, borderType=border)
    side = 2 * round(sigma - 0.5) + 1
    for _ in range(3):
        pixels = cv2.blur(pixels, (side, side), out, borderType=border)
    return pixels


@cache
def _gaussian_taps(sigma: float) -> NDArray[np.float32]:
    """Return weights in 256ths, whose sums are exact. On a line, `cv2.GaussianBlur` takes nearly twice as long."""
    radius = int(2 * sigma + 0.6)
    taps: NDArray[np.float32] = np.rint(256 * cv2.getGaussianKernel(2 * radius + 1, max(sigma, 0.01), cv2.CV_32F))
    taps[radius] += 256 - taps.sum()
    return taps / np.float32(256)


def brightest(pixels: Grey, radius: int) -> Grey:
    """Return the highest value in the square around each pixel."""
    return cv2.dilate(pixels, _square(radius))


@cache
def _square(radius: int) -> Grey:
    return np.ones((2 * radius + 1, 2 * radius + 1), np.uint8)


def thicken(pixels: Grey, radius: int) -> Grey:
    """Return the highest value in an octagon around each pixel, which is near enough to a disc."""
    square = int(radius * 0.42)
    pixels = brightest(pixels, square) if square else pixels
    return cv2.dilate(pixels, _CROSS, iterations=radius - square) if radius else pixels

"""Blurring and thickening that stay quick however wide the pen is."""

from functools import cache

import cv2
import numpy as np

from datagen.core.arrays import Grey
from datagen.degrade.gaussian import gaussian_blur

_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


def soften(pixels: Grey, sigma: float, border: int = cv2.BORDER_REPLICATE, *, may_overwrite: bool = False) -> Grey:
    """Return a Gaussian blur, or for a wide one the three box blurs that come close to it."""
    if sigma < 4:
        return gaussian_blur(pixels, sigma, border, may_overwrite=may_overwrite)
    side = 2 * round(sigma - 0.5) + 1
    for _ in range(3):
        pixels = cv2.blur(pixels, (side, side), borderType=border)
    return pixels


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

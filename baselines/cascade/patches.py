"""Resize images, and cut patches from them at any place and scale."""

import cv2
import numpy as np
from numpy import float32, uint64

from baselines.shared.arrays import Floats
from datagen.core.arrays import Grey, Points
from datagen.core.compiled import compiled

WORKING_EM = 32  # patches are cut from a copy of the image at this many pixels to the em


def resized(image: Grey, factor: float) -> tuple[Grey, Floats]:
    """Return the image at about `factor` times its size, and the exact factors in x and y."""
    size = np.maximum(np.rint(np.array(image.shape[::-1]) * factor), 1).astype(int)
    method = cv2.INTER_AREA if factor < 1 else cv2.INTER_LINEAR
    return cv2.resize(image, size.tolist(), interpolation=method), size / image.shape[::-1]


def background_level(image: Grey) -> int:
    """Return the grey of the paper."""
    return int(np.quantile(image[:: 1 + len(image) // 200, :: 1 + image.shape[1] // 200], 0.8))


def crop_patches(
    image: Grey, background: int, anchors: Points, pixel_sizes: Floats, side: int, anchor: tuple[int, int]
) -> Grey:
    """Return square patches that have each of `anchors` at `anchor`.

    `pixel_sizes` holds the size of each patch's pixel, across and down. Beyond the image there is `background`.
    """
    return _bilinear_patches(
        np.ascontiguousarray(image),
        background,
        anchors + (0.5 - np.array(anchor)) * pixel_sizes - 0.5,
        pixel_sizes,
        side,
    )


@compiled
def _bilinear_patches(image: Grey, background: int, starts: Points, pixel_sizes: Floats, side: int) -> Grey:
    patches = np.full((len(starts), side, side), background, np.uint8)
    height, width = image.shape
    lefts, fractions = np.empty(side, uint64), np.empty(side, float32)
    one = uint64(1)
    for number in range(len(starts)):
        first, end = side, 0
        for column in range(side):
            x = starts[number, 0] + column * pixel_sizes[number, 0]
            if 0 <= x < width - 1:
                first, end = min(first, column), column + 1
                lefts[column], fractions[column] = int(x), x - int(x)
        for row in range(side):
            y = starts[number, 1] + row * pixel_sizes[number, 1]
            if 0 <= y < height - 1:
                top, down = uint64(y), float32(y - int(y))
                for at in range(uint64(first), uint64(end)):
                    left, across = lefts[at], fractions[at]
                    a, b = float32(image[top, left]), float32(image[top, left + one])
                    c, d = float32(image[top + one, left]), float32(image[top + one, left + one])
                    upper, lower = a + (b - a) * across, c + (d - c) * across
                    patches[number, row, at] = np.uint8(upper + (lower - upper) * down + float32(0.5))
    return patches

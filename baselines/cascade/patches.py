"""Resizing images, and cutting patches from them at any place and scale."""

import cv2
import numpy as np
from numpy import float32, uint64

from baselines.compiled import compiled
from datagen.sample import Pixels

SHEET_EM = 32  # patches are cut from a copy of the image at this many pixels to the em


def resized(image: Pixels, factor: float) -> tuple[Pixels, Pixels]:
    """Return the image at about `factor` times its size, and the exact factors in x and y."""
    size = np.maximum(np.rint(np.array(image.shape[::-1]) * factor), 1).astype(int)
    method = cv2.INTER_AREA if factor < 1 else cv2.INTER_LINEAR
    return cv2.resize(image, size.tolist(), interpolation=method), size / image.shape[::-1]


def paper_tone(image: Pixels) -> int:
    return int(np.quantile(image[:: 1 + len(image) // 200, :: 1 + image.shape[1] // 200], 0.8))


def cut(image: Pixels, paper: int, anchors: Pixels, pitches: Pixels, side: int, anchor: tuple[int, int]) -> Pixels:
    """Return square patches that have each of `anchors` at `anchor`.

    `pitches` holds the size of each patch's pixel, across and down. Beyond the image there is `paper`.
    """
    return _cut(np.ascontiguousarray(image), paper, anchors + (0.5 - np.array(anchor)) * pitches - 0.5, pitches, side)


@compiled
def _cut(image: Pixels, paper: int, starts: Pixels, pitches: Pixels, side: int) -> Pixels:
    patches = np.full((len(starts), side, side), paper, np.uint8)
    height, width = image.shape
    lefts, shares = np.empty(side, uint64), np.empty(side, float32)
    one = uint64(1)
    for number in range(len(starts)):
        first, end = side, 0
        for column in range(side):
            x = starts[number, 0] + column * pitches[number, 0]
            if 0 <= x < width - 1:
                first, end = min(first, column), column + 1
                lefts[column], shares[column] = int(x), x - int(x)
        for row in range(side):
            y = starts[number, 1] + row * pitches[number, 1]
            if 0 <= y < height - 1:
                top, down = uint64(y), float32(y - int(y))
                for at in range(uint64(first), uint64(end)):
                    left, across = lefts[at], shares[at]
                    a, b = float32(image[top, left]), float32(image[top, left + one])
                    c, d = float32(image[top + one, left]), float32(image[top + one, left + one])
                    upper, lower = a + (b - a) * across, c + (d - c) * across
                    patches[number, row, at] = np.uint8(upper + (lower - upper) * down + float32(0.5))
    return patches

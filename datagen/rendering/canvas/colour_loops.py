"""Holds the compiled loops over a colour sheet's ink. Import it late, since numba is slow to import."""

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Boxes, Coverage, Picture
from datagen.core.compiled import compiled


@compiled
def lay_ink(image: Picture, ink: Picture, coverage: Coverage, left: int, top: int) -> None:
    """Mix a picture of inks, which lies at `left`, `top`, into an RGB image by their coverage, as `blend` would."""
    height, width, _ = ink.shape
    under, over, shares = image.reshape(len(image), -1), ink.reshape(height, -1), np.empty(3 * width, np.uint8)
    for row in range(height):
        own = coverage[top + row, left : left + width]
        for column in range(width):
            shares[3 * column] = shares[3 * column + 1] = shares[3 * column + 2] = own[column]
        ground, inks = under[top + row, 3 * left : 3 * (left + width)], over[row]
        for at in range(3 * width):
            ground[at] = _times(inks[at], shares[at]) + _times(ground[at], 255 - shares[at])


@compiled
def _times(level: int, share: int) -> np.uint16:
    """Return `level * share / 255`, rounded, in steps of 16 bits that the processor takes many at a time."""
    product = np.uint16(level * share + 128)
    return np.uint16(product + (product >> 8)) >> 8


@compiled
def ink_and_ground(
    image: Picture, letters: Coverage, all_ink: Coverage, boxes: Boxes, solid: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Sum, in each box, the RGB of the pixels whose letters' coverage is over `solid`, and of those with no ink.

    Each row has red, green and blue, and then the number of pixels.
    """
    ink, ground = np.zeros((len(boxes), 4), np.int64), np.zeros((len(boxes), 4), np.int64)
    (height, width), pixels, own, any_ink = letters.shape, image.ravel(), letters.ravel(), all_ink.ravel()
    for at in range(len(boxes)):
        left, right = max(boxes[at, 0], 0), min(boxes[at, 2], width)
        for row in range(max(boxes[at, 1], 0), min(boxes[at, 3], height)):
            # The four sums of so many pixels fit in the quarters of one number.
            for start in range(row * width + left, row * width + right, 256):
                inked = bare = np.uint64(0)
                for pixel in range(np.uintp(start), np.uintp(min(start + 256, row * width + right))):
                    red = np.uintp(3) * pixel
                    green, blue = pixels[red + np.uintp(1)], pixels[red + np.uintp(2)]
                    packed = np.uint64(pixels[red] | np.int64(green) << 16 | np.int64(blue) << 32 | 1 << 48)
                    inked += packed * np.uint64(own[pixel] > solid)
                    bare += packed * np.uint64(any_ink[pixel] == 0)
                for part in range(4):
                    ink[at, part] += np.int64(inked) >> 16 * part & 0xFFFF
                    ground[at, part] += np.int64(bare) >> 16 * part & 0xFFFF
    return ink, ground

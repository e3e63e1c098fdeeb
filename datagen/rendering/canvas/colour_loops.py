"""Holds the compiled loops over a colour sheet's ink. Import it late, since numba is slow to import."""

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Boxes, Coverage, Picture
from datagen.core.compiled import compiled


@compiled
def lay_ink(image: Picture, ink: Picture, coverage: Coverage, left: int, top: int) -> None:
    """Mix a picture of inks, which lies at `left`, `top`, into an RGB image by their coverage, as `blend` would."""
    for row in range(len(ink)):
        under, over, shares = image[top + row, left:], ink[row], coverage[top + row, left : left + ink.shape[1]]
        for column in range(len(shares)):
            share = np.int64(shares[column])
            if share:
                for channel in range(3):
                    added, left_over = over[column, channel] * share, under[column, channel] * (255 - share)
                    under[column, channel] = min((added + 127) // 255 + (left_over + 127) // 255, 255)


@compiled
def ink_and_ground(
    image: Picture, letters: Coverage, all_ink: Coverage, boxes: Boxes, solid: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Sum, in each box, the RGB of the pixels whose letters' coverage is over `solid`, and of those with no ink.

    Each row has red, green and blue, and then the number of pixels.
    """
    ink, ground = np.empty((len(boxes), 4), np.int64), np.empty((len(boxes), 4), np.int64)
    for at in range(len(boxes)):
        left, right = max(boxes[at, 0], 0), boxes[at, 2]
        red = green = blue = count = bare_red = bare_green = bare_blue = bare_count = 0
        for row in range(max(boxes[at, 1], 0), min(boxes[at, 3], len(image))):
            pixels, own, any_ink = image[row, left:right], letters[row, left:right], all_ink[row, left:right]
            for column in range(len(own)):
                is_ink, is_bare = own[column] > solid, any_ink[column] == 0
                r, g, b = np.int64(pixels[column, 0]), np.int64(pixels[column, 1]), np.int64(pixels[column, 2])
                red, green, blue, count = red + r * is_ink, green + g * is_ink, blue + b * is_ink, count + is_ink
                bare_red, bare_green = bare_red + r * is_bare, bare_green + g * is_bare
                bare_blue, bare_count = bare_blue + b * is_bare, bare_count + is_bare
        ink[at, 0], ink[at, 1], ink[at, 2], ink[at, 3] = red, green, blue, count
        ground[at, 0], ground[at, 1], ground[at, 2], ground[at, 3] = bare_red, bare_green, bare_blue, bare_count
    return ink, ground

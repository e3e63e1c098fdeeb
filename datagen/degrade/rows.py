"""Handing part of an image to a compiled loop. Numba makes vector code only for arrays that are contiguous."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from datagen.core.arrays import Grey, Picture


def is_in_rows(pixels: Picture) -> bool:
    """Whether it is grey and can be written, and its rows are contiguous and follow each other."""
    is_grey = pixels.ndim == 2 and pixels.dtype == np.uint8 and pixels.flags.writeable
    return is_grey and pixels.strides[1] == 1 and pixels.strides[0] >= pixels.shape[1]


def flat_rows(pixels: Grey) -> Grey:
    """Return the memory from the first pixel to the last, in which rows are `pixels.strides[0]` apart."""
    if pixels.flags.c_contiguous:
        return pixels.ravel()
    return as_strided(pixels, ((len(pixels) - 1) * pixels.strides[0] + pixels.shape[1],), (1,))

"""Fitting a letter to the square that patches are cut from."""

import cv2
import numpy as np

from baselines.shared.arrays import Ink
from baselines.shared.ink import letter_ink
from baselines.sparse.settings import SIDE
from datagen.core.arrays import Grey

_FILLED = 28  # of the square's side, by the letter's longer side
_BLUR_SIGMA = 0.7


def to_square(image: Grey) -> Ink | None:
    """Return the ink, from 0 to 1, in the middle and in its own proportions. None if the image is blank."""
    ink = letter_ink(image, 1)
    if ink is None:
        return None
    scales = np.full(2, _FILLED / (max(ink.shape) - 2))
    sides = np.array(ink.shape[::-1])
    if scales[0] < 0.5:  # warping alone would skip over fine lines
        reduced = np.ceil(2 * scales * sides).astype(int)
        ink = cv2.resize(ink, reduced.tolist(), interpolation=cv2.INTER_AREA)
        scales, sides = scales * sides / reduced, reduced
    matrix = np.column_stack((np.diag(2 * scales), SIDE - 0.5 - scales * (sides - 1)))
    square = cv2.resize(cv2.warpAffine(ink, matrix, (2 * SIDE, 2 * SIDE)), (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    square = cv2.GaussianBlur(square, (5, 5), _BLUR_SIGMA)
    return square / max(float(square.max()), 1e-6)

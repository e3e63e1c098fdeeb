"""Scale a letter into the square that the network sees."""

import cv2
import numpy as np

from baselines.crnn.shape import LETTER_SIDE
from baselines.shared.ink import letter_ink
from datagen.core.arrays import Coverage, Grey

_MARGIN = 1
_CUTOUT_SIDE = 48
_FAINT = 60  # of 255: lighter ink does not count towards a letter's box


def cutout(image: Grey) -> Coverage | None:
    """Return the letter's ink, scaled so that its longer side is always the same, or None for a blank image."""
    if (ink := letter_ink(image, 1)) is None:
        return None
    height, width = (max(1, round(side * _CUTOUT_SIDE / max(ink.shape))) for side in ink.shape)
    method = cv2.INTER_AREA if max(ink.shape) > _CUTOUT_SIDE else cv2.INTER_CUBIC
    scaled = cv2.resize(ink, (width, height), interpolation=method).clip(0)
    return cv2.convertScaleAbs(scaled, alpha=255 / scaled.max())


def to_square(ink: Coverage) -> Coverage:
    """Return the ink in the middle of the square.

    Its aspect ratio is replaced by the root, so that the dots of a long letter stay apart and an alef stays thin.
    """
    left, top, width, height = cv2.boundingRect((ink > _FAINT).view(np.uint8))
    square = np.zeros((LETTER_SIDE, LETTER_SIDE), np.uint8)
    if width:
        longer = LETTER_SIDE - 2 * _MARGIN
        across, down = (max(1, round(longer * (x / max(width, height)) ** 0.5)) for x in (width, height))
        scaled = cv2.resize(ink[top : top + height, left : left + width], (across, down), interpolation=cv2.INTER_AREA)
        square[(LETTER_SIDE - down) // 2 :, (LETTER_SIDE - across) // 2 :][:down, :across] = scaled
    return square

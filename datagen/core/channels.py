"""Converts pictures between grey and RGB."""

import cv2

from datagen.core.arrays import Picture


def with_channels(picture: Picture, channels: int) -> Picture:
    """Return a grey or RGB picture as grey, for one channel, or as RGB."""
    if (picture.ndim == 2) == (channels == 1):
        return picture
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY if channels == 1 else cv2.COLOR_GRAY2RGB)

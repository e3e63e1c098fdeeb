"""Simulates a lamp to one side, and soft shadows."""

import math
from typing import Annotated

import cv2
import numpy as np

from datagen.core.arrays import Numbers
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.compositing import dim
from datagen.rendering.canvas.sheet import Sheet

_POINTS = 32  # along the longer side of the grid that the light is worked out on
_NARROWEST = 150  # pen widths over which the light can fall by its whole strength


class UnevenLight(Effect):
    """Dims the darkest part of the sheet by the share `strength`. A small sheet shows part of such a fall."""

    name = "uneven_light"
    stage = "image"
    seeded = True
    handles_colour = True

    strength: Annotated[Range, within(0, 0.8)] = (0.1, 0.35)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        lamp_x, lamp_y, turn, offset, weight = seeded_rng(drawn).random(5).tolist()
        height, width = sheet.shape
        side = max(height, width)
        x, y = _steps(width, side), _steps(height, side)[:, None]
        falloff = (x - lamp_x + 0.5) ** 2 + (y - lamp_y + 0.5) ** 2
        shadow = np.tanh(8 * (x * math.cos(math.tau * turn) + y * math.sin(math.tau * turn) - 0.5 * offset))
        shade = falloff + 0.3 * weight * shadow
        darkest = 255 * (1 - drawn["strength"] * sheet.sturdiness)
        brightest = darkest + (255 - darkest) * min(side / (_NARROWEST * sheet.pen), 1)
        light = cv2.normalize(-shade, np.empty(shade.shape, np.uint8), darkest, brightest, cv2.NORM_MINMAX, cv2.CV_8U)
        dim(sheet.image, cv2.resize(light, (width, height)))


def _steps(length: int, side: int) -> Numbers:
    """Return the grid's places along one side, from the middle, as shares of the longer side."""
    count = max(math.ceil(_POINTS * length / side), 2)
    return (np.arange(count) / (count - 1) - 0.5) * (length / side)

"""Simulates a camera that moves while its shutter is open."""

import math
from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.rendering.canvas.sheet import Sheet


class MotionBlur(Effect):
    """Smears the image along a line `length` pen widths long, at `angle` degrees anticlockwise from the level."""

    name = "motion_blur"
    stage = "image"
    spares_margins = True
    handles_colour = True

    length: Annotated[Range, within(0, 6)] = (0.6, 1.5)
    angle: Annotated[Range, within(-90, 90)] = (-90.0, 90.0)

    def blurs(self, sheet: Sheet, drawn: Drawn) -> float:
        return self._pixels(sheet, drawn) / math.sqrt(12)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        length, angle = self._pixels(sheet, drawn), math.radians(drawn["angle"])
        reach = math.ceil(length / 2)
        if not reach:
            return
        # Each of many points on the line shares its weight among the four pixels around it.
        along, places = np.linspace(-length / 2, length / 2, 8 * reach + 1)[:, None], np.arange(-reach, reach + 1)
        across, down = (
            np.maximum(1 - np.abs(along * part - places), 0) for part in (math.cos(angle), -math.sin(angle))
        )
        kernel = (down[:, :, None] * across[:, None]).mean(axis=0).astype(np.float32)
        area = sheet.smear(reach)
        area[:] = cv2.filter2D(area, -1, kernel, borderType=cv2.BORDER_REPLICATE)

    def _pixels(self, sheet: Sheet, drawn: Drawn) -> float:
        return drawn["length"] * sheet.pen * sheet.sturdiness

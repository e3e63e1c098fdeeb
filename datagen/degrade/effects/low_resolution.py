"""Simulates a coarse scan that was enlarged again."""

import math
from typing import Annotated

import cv2

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.filters import soften
from datagen.rendering.canvas.sheet import Sheet


class LowResolution(Effect):
    """Samples the image with `pen_pixels` pixels to a pen width, and restores its size. Coarser text is left."""

    name = "low_resolution"
    stage = "image"
    spares_margins = True
    handles_colour = True

    pen_pixels: Annotated[Range, within(0.5, 20)] = (1.5, 2.5)

    def blurs(self, sheet: Sheet, drawn: Drawn) -> float:
        return max(sheet.pen / drawn["pen_pixels"] - 1, 0) / 2

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        step = sheet.pen / drawn["pen_pixels"]
        if step <= 1:
            return
        area = sheet.smear(2 * step)
        height, width = area.shape[:2]
        # A blur and linear sampling give what averaging by area does, several times as fast.
        coarse = cv2.resize(soften(area, 0.3 * (step - 1)), (math.ceil(width / step), math.ceil(height / step)))
        cv2.resize(coarse, (width, height), dst=area)

"""Simulates the shadow of letters that stand out from their ground."""

import math
from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.filters import soften
from datagen.rendering.canvas.compositing import underlay
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import BLACK


class DropShadow(Effect):
    """Darkens the ground by up to `strength`, `distance` pen widths from the letters, blurred by `softness`.

    The `angle` is anticlockwise from the right, so -90 is straight down.
    """

    name = "drop_shadow"
    stage = "image"
    handles_colour = True

    strength: Annotated[Range, within(0, 1)] = (0.35, 0.8)
    distance: Annotated[Range, within(0, 3)] = (0.4, 0.9)
    softness: Annotated[Range, within(0, 2)] = (0.1, 0.5)
    angle: Annotated[Range, within(-180, 180)] = (-150.0, -30.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        distance, sigma, angle = (
            drawn["distance"] * sheet.pen,
            drawn["softness"] * sheet.pen,
            math.radians(drawn["angle"]),
        )
        area = sheet.text_slices(distance + 3 * sigma + 2)
        ink, shift = sheet.coverage[area], [[1, 0, distance * math.cos(angle)], [0, 1, -distance * math.sin(angle)]]
        cast = soften(cv2.warpAffine(ink, np.array(shift), ink.shape[::-1]), sigma, cv2.BORDER_CONSTANT)
        strength = sheet.contrast.spend(BLACK, drawn["strength"] * sheet.sturdiness, headroom=1.1)
        underlay(sheet, BLACK, cv2.convertScaleAbs(cast, alpha=strength), area)

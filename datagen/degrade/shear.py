"""Slanting, as when paper slips in a feeder."""

import math
from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.sheet import Sheet, about_centre


class Shear(Effect):
    """Leans upright strokes by `angle` degrees, to the right if it is positive."""

    name = "shear"
    stage = "ink"

    angle: Annotated[Range, within(-45, 45)] = (-5.0, 5.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        if lean := math.tan(math.radians(drawn["angle"])):
            sheet.warp(about_centre(np.array([[1, -lean, 0], [0, 1, 0], [0, 0, 1]]), sheet), gain=1 + abs(lean))

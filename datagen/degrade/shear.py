"""Slanting, as when paper slips in a feeder."""

import math
from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Range, within
from datagen.degrade.sheet import Sheet
from datagen.degrade.warp import Warp
from datagen.sample import Pixels


class Shear(Warp):
    """Leans upright strokes by `angle` degrees, to the right if it is positive."""

    name = "shear"

    angle: Annotated[Range, within(-45, 45)] = (-5.0, 5.0)

    def matrix(self, sheet: Sheet, drawn: Drawn) -> tuple[Pixels, float]:
        lean = math.tan(math.radians(drawn["angle"]))
        return np.array([[1, -lean, 0], [0, 1, 0], [0, 0, 1]]), 1 + abs(lean)

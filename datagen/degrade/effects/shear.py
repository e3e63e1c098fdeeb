"""Simulates slanting, as when paper slips in a feeder."""

import math
from typing import Annotated

import numpy as np

from datagen.core.arrays import Matrix
from datagen.degrade.effect import Drawn, Range, within
from datagen.degrade.warp import Warp
from datagen.rendering.canvas.sheet import Sheet


class Shear(Warp):
    """Leans upright strokes by `angle` degrees, to the right if it is positive."""

    name = "shear"

    angle: Annotated[Range, within(-45, 45)] = (-5.0, 5.0)

    def matrix(self, sheet: Sheet, drawn: Drawn) -> tuple[Matrix, float]:
        lean = math.tan(math.radians(drawn["angle"]))
        return np.array([[1, -lean, 0], [0, 1, 0], [0, 0, 1]]), 1 + abs(lean)

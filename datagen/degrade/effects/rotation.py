"""Rotates the sheet by a normally distributed angle."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from datagen.core.arrays import Matrix
from datagen.degrade.effect import Drawn, Range, within
from datagen.degrade.warp import Warp
from datagen.rendering.canvas.sheet import Sheet


class Rotation(Warp):
    """Turns the sheet anticlockwise by `angle` degrees, plus a normal draw of deviation `sigma`.

    With `nearest`, edges are left jagged.
    """

    name = "rotation"

    sigma: Annotated[float, Field(ge=0, le=180)] = 0.0
    angle: Annotated[Range, within(-180, 180)] = (0.0, 0.0)
    nearest: bool = False

    def draw(self, rng: np.random.Generator) -> Drawn:
        return {"angle": round(float(rng.uniform(*self.angle) + rng.normal(0, self.sigma)), 2)}

    def matrix(self, sheet: Sheet, drawn: Drawn) -> tuple[Matrix, float]:
        cos, sin = math.cos(math.radians(drawn["angle"])), math.sin(math.radians(drawn["angle"]))
        return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]), 1.0

    def turn(self, drawn: Drawn) -> float:
        return drawn["angle"]

    def is_jagged(self) -> bool:
        return self.nearest

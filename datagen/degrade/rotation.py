"""Rotation by a normally distributed angle."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.sheet import Sheet, about_centre


class Rotation(Effect):
    """Turns the sheet by `angle` plus N(0, `sigma`) degrees, anticlockwise."""

    name = "rotation"
    stage = "ink"

    sigma: Annotated[float, Field(ge=0, le=180)] = 0.0
    angle: Annotated[Range, within(-180, 180)] = (0.0, 0.0)
    nearest: bool = False

    def draw(self, rng: np.random.Generator) -> Drawn:
        return {"angle": round(float(rng.uniform(*self.angle) + rng.normal(0, self.sigma)), 2)}

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        if not drawn["angle"]:
            return
        cos, sin = math.cos(math.radians(drawn["angle"])), math.sin(math.radians(drawn["angle"]))
        sheet.warp(about_centre(np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]), sheet), nearest=self.nearest)
        sheet.angle += drawn["angle"]

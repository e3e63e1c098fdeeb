"""A camera that is not square to the page."""

from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.sheet import Sheet, about_centre


class Perspective(Effect):
    """Shrinks the right side by the share `horizontal` against the left, and the foot by `vertical` against the head.

    Both are measured over the sheet's longer side, so that a line is tilted as its page would be.
    """

    name = "perspective"
    stage = "ink"

    horizontal: Annotated[Range, within(-0.3, 0.3)] = (-0.08, 0.08)
    vertical: Annotated[Range, within(-0.3, 0.3)] = (-0.08, 0.08)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        height, width = sheet.pixels.shape
        across, down = drawn["horizontal"] / max(height, width), drawn["vertical"] / max(height, width)
        if across or down:
            nearest = 1 - (abs(across) * width + abs(down) * height) / 2
            sheet.warp(about_centre(np.array([[1, 0, 0], [0, 1, 0], [across, down, 1]]), sheet), gain=nearest**-2)

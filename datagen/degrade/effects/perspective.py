"""Simulates a camera that is not square to the page."""

from typing import Annotated

import numpy as np

from datagen.core.arrays import Matrix
from datagen.degrade.effect import Drawn, Range, within
from datagen.degrade.warp import Warp
from datagen.rendering.canvas.sheet import Sheet


class Perspective(Warp):
    """Shrinks the right side by the share `horizontal` against the left, and the foot by `vertical` against the head.

    Both are measured over the sheet's longer side, so that a line is tilted as its page would be.
    """

    name = "perspective"

    horizontal: Annotated[Range, within(-0.3, 0.3)] = (-0.08, 0.08)
    vertical: Annotated[Range, within(-0.3, 0.3)] = (-0.08, 0.08)

    def matrix(self, sheet: Sheet, drawn: Drawn) -> tuple[Matrix, float]:
        height, width = sheet.shape
        across, down = drawn["horizontal"] / max(height, width), drawn["vertical"] / max(height, width)
        nearest = 1 - (abs(across) * width + abs(down) * height) / 2
        return np.array([[1, 0, 0], [0, 1, 0], [across, down, 1]]), nearest**-2

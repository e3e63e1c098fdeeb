"""Simulates the wobble of worn type and cockled paper."""

from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.sheet import Sheet


class Elastic(Effect):
    """Shifts the ink by up to `amplitude` pen widths, in directions that change every `spacing` pen widths."""

    name = "elastic"
    stage = "ink"
    seeded = True
    confined = True

    amplitude: Annotated[Range, within(0, 0.6)] = (0.1, 0.25)
    spacing: Annotated[Range, within(3, 100)] = (4.0, 8.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        amplitude = drawn["amplitude"] * sheet.pen
        if not amplitude:
            return
        cell = drawn["spacing"] * max(sheet.pen, 2)
        rows, columns = (max(round(side / cell), 1) for side in sheet.shape)
        sheet.displace((seeded_rng(drawn).random((rows, columns, 2), np.float32) - 0.5) * (2 * amplitude))
        # A line's polygon is too coarse to follow the wobble, and leaves only half a pen for it.
        sheet.let_ink_spread(max(2 * amplitude - sheet.pen / 2, 0))

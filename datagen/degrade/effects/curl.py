"""Simulates a page that curves into its binding."""

from typing import Annotated

import numpy as np
from pydantic import Field

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.rendering.canvas.sheet import Sheet

_COLUMNS = 48
_DEEPEST = 0.08  # of the sheet's width, so that a short word is not folded


class Curl(Effect):
    """Bends and crowds the lines towards the left or right edge, by `depth` pen widths there.

    A positive depth bends a line, or a page's head, down; a page's foot bends the other way.
    Text with a pen under `min_pen` pixels is left flat.
    """

    name = "curl"
    stage = "ink"
    seeded = True
    confined = True

    depth: Annotated[Range, within(-50, 50)] = (-4.0, 4.0)
    min_pen: Annotated[float, Field(ge=0)] = 0.0

    def suits(self, sheet: Sheet) -> bool:
        return sheet.pen >= self.min_pen

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        height, width = sheet.shape
        depth = min(max(drawn["depth"] * sheet.pen, -_DEEPEST * width), _DEEPEST * width)
        if not depth:
            return
        # The grid's outer rows lie inside the sheet, so a page needs many of them and a line only one.
        rows = 1 + int(16 * height / max(height, width))
        lift = ((np.arange(_COLUMNS) + 0.5) / _COLUMNS) ** 3
        slant = 1 - 2 * (np.arange(rows)[:, None] + 0.5) / rows * height / max(height, width)
        shifts = np.empty((rows, _COLUMNS, 2), np.float32)
        shifts[..., 0] = abs(depth) / 2 * (lift - 0.5)
        shifts[..., 1] = -depth * slant * (lift - 0.5)
        if drawn["seed"] % 2:  # the binding is at the left
            shifts = shifts[:, ::-1] * np.array([-1, 1], np.float32)
        sheet.displace(shifts, curvature=12 * abs(depth) / width**2)

"""A page that curves into its binding."""

from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.sheet import Sheet

_COLUMNS = 48
_DEEPEST = 0.08  # of the sheet's width, so that a short word is not folded


class Curl(Effect):
    """Bends and crowds the lines towards the left or right edge, by `depth` pen widths there.

    A positive depth bends a line, or a page's head, down; a page's foot bends the other way.
    """

    name = "curl"
    stage = "ink"
    seeded = True
    confined = True
    first_parameters = ("depth", "seed")

    depth: Annotated[Range, within(-50, 50)] = (-4.0, 4.0)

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
        sheet.displace(shifts if seeded_rng(drawn).random() < 0.5 else shifts[:, ::-1] * (-1, 1))

"""Simulates text on a shop's board or a road sign."""

from random import Random
from typing import Annotated

from datagen.degrade.effect import Drawn, Range, within
from datagen.degrade.mounting import Board, Mounting
from datagen.rendering.canvas.palette import ink_and_ground
from datagen.rendering.canvas.sheet import Sheet

_LIGHT_INK = 0.55
_BORDERED = 0.6


class Sign(Mounting):
    """Paints the text on a board that reaches `padding` pen widths past it, with a scene around."""

    name = "sign"

    padding: Annotated[Range, within(1, 30)] = (2.0, 4.0)

    def mount(self, sheet: Sheet, drawn: Drawn, rng: Random) -> None:
        if len(sheet.colours.paper) == 3:
            colours = ink_and_ground(rng, sheet.colours.least_contrast, light_ink=rng.random() < _LIGHT_INK)
        else:
            colours = (rng.randint(0, 30),), (rng.randint(205, 240),)
        sheet.colours.ink, sheet.colours.paper = colours
        padding = drawn["padding"] * sheet.pen + 1
        border = sheet.pen * rng.uniform(0.4, 0.9) if rng.random() < _BORDERED else 0
        ends = padding * rng.uniform(1, 1.7)
        Board((ends, padding, ends, padding), rng.choice((0, 0, 2, 4)) * sheet.pen, border).put_up(sheet)

"""Simulates narrower or wider type."""

from typing import Annotated

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.rendering.canvas.sheet import Sheet


class Stretch(Effect):
    """Multiplies the sheet's width by `factor`."""

    name = "stretch"
    stage = "ink"
    confined = True

    factor: Annotated[Range, within(0.5, 2)] = (0.85, 1.15)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        height, width = sheet.shape
        stretched = max(round(width * drawn["factor"]), 1)
        if stretched != width:
            sheet.resize(stretched, height)
            sheet.pen *= min(drawn["factor"], 1)

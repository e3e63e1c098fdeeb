"""Simulates a lens that is out of focus."""

from typing import Annotated

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.filters import soften
from datagen.rendering.canvas.sheet import Sheet


class Blur(Effect):
    """Gaussian blur with a deviation of `sigma` pen widths."""

    name = "blur"
    stage = "image"
    spares_margins = True
    handles_colour = True

    sigma: Annotated[Range, within(0, 2)] = (0.1, 0.3)

    def blurs(self, sheet: Sheet, drawn: Drawn) -> float:
        return drawn["sigma"] * sheet.pen

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        sigma = self.blurs(sheet, drawn)
        if sigma > 0.25:  # less changes no grey level
            area = sheet.smear(3 * sigma)
            soften(area, sigma, out=area)

"""Blurs the image as a lens does that is sharp at only one distance."""

import math
from itertools import pairwise
from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.filters import soften
from datagen.rendering.canvas.sheet import Sheet

_BANDS = 12


class Defocus(Effect):
    """Blurs the image the more, the farther a row is from the share `focus` of its height: by up to `sigma` pens."""

    name = "defocus"
    stage = "image"
    spares_margins = True
    handles_colour = True

    sigma: Annotated[Range, within(0, 2)] = (0.2, 0.45)  # more would wipe out small print beside the body's
    focus: Annotated[Range, within(0, 1)] = (0.3, 0.9)

    def blurs(self, sheet: Sheet, drawn: Drawn) -> float:
        return drawn["sigma"] * sheet.pen * sheet.sturdiness

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        most, height = self.blurs(sheet, drawn), sheet.shape[0]
        sharp, reach = sheet.image.copy(), math.ceil(3 * most) + 1
        sheet.image_state.haze += 3 * most
        for top, bottom in pairwise(np.linspace(0, height, min(_BANDS, height) + 1).astype(int).tolist()):
            away = abs((top + bottom) / 2 / height - drawn["focus"]) / max(drawn["focus"], 1 - drawn["focus"])
            if (sigma := most * math.sqrt(away)) > 0.25:  # less changes no grey level
                first = max(top - reach, 0)
                sheet.image[top:bottom] = soften(sharp[first : bottom + reach], sigma)[top - first : bottom - first]

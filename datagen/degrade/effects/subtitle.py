"""Simulates text over a frame of a film."""

from random import Random
from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Range, within
from datagen.degrade.mounting import Mounting
from datagen.rendering.canvas.contrast import lightened
from datagen.rendering.canvas.palette import RGB_BLACK, roomy
from datagen.rendering.canvas.sheet import Sheet

_INKS = ((255, 255, 255), (255, 255, 255), (245, 245, 240), (255, 240, 70))
_BANDED = 0.4


class Subtitle(Mounting):
    """Sets the text in white or yellow on a scene, some of it on a dark band with the opacity `band`.

    Grey images are dark on light, so they get only a pale band.
    """

    name = "subtitle"

    band: Annotated[Range, within(0, 1)] = (0.4, 0.8)

    def mount(self, sheet: Sheet, drawn: Drawn, rng: Random) -> None:
        sheet.colours.mount, in_colour = "screen", len(sheet.colours.paper) == 3
        if in_colour:
            ink = lightened(rng.choice(_INKS), RGB_BLACK, roomy(sheet.colours.least_contrast))
            sheet.colours.ink, sheet.colours.paper = ink, RGB_BLACK
        if rng.random() < _BANDED or not in_colour:
            level, pad = 0 if in_colour else 200, round(1.5 * sheet.pen) + 1
            x0, y0, x1, y1 = sheet.ink
            band = np.array([[[level] * 3 + [round(255 * drawn["band"])]]], np.uint8)
            sheet.contrast.add([(sheet.colours.ink, (level,))])
            sheet.figures.insert(0, ((x0 - 2 * pad, y0 - pad, x1 + 2 * pad, y1 + pad), band))

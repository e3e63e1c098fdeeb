"""Simulates text on a stamped metal plate, as on a car or a house. It is no country's design."""

from random import Random
from typing import Annotated

from datagen.degrade.effect import Drawn, Range, within
from datagen.degrade.mounting import Board, Mounting
from datagen.rendering.canvas.contrast import darkened, lightened
from datagen.rendering.canvas.palette import RGB_BLACK, hsv, roomy
from datagen.rendering.canvas.sheet import Sheet

_FACES = ((245, 245, 242), (245, 245, 242), (215, 219, 222), (250, 205, 30))
_ENAMELS = ((15, 15, 18), (15, 15, 18), (15, 15, 18), (10, 35, 120), (140, 15, 20), (10, 80, 45))
_REVERSED = 0.2
_STRIPED = 0.6


class Plate(Mounting):
    """Stamps the text on a plate whose rim is `padding` pen widths from it. Most have a coloured strip at one end."""

    name = "plate"

    padding: Annotated[Range, within(1, 30)] = (1.8, 3.2)

    def mount(self, sheet: Sheet, drawn: Drawn, rng: Random) -> None:
        wanted = roomy(sheet.colours.least_contrast)
        face = lightened(rng.choice(_FACES), RGB_BLACK, 1.1 * wanted)
        enamel, strip = darkened(rng.choice(_ENAMELS), face, wanted), hsv(rng.random(), 0.85, rng.uniform(0.5, 0.85))
        if len(sheet.colours.paper) == 1:
            sheet.colours.ink, sheet.colours.paper, strip = (15,), (rng.randint(215, 245),), (190,)
        else:
            sheet.colours.ink, sheet.colours.paper = (face, enamel) if rng.random() < _REVERSED else (enamel, face)
        padding, border = drawn["padding"] * sheet.pen + 1, sheet.pen * rng.uniform(0.5, 0.9)
        width = sheet.pen * rng.uniform(3, 6) * rng.choice((-1, 1)) if rng.random() < _STRIPED else 0
        around = (1.5 * padding + max(-width, 0), padding, 1.5 * padding + max(width, 0), padding)
        Board(around, 2.5 * sheet.pen, border, width, strip).put_up(sheet)

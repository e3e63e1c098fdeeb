"""Simulates a line of another colour around the letters."""

import math
from random import Random
from typing import Annotated

import cv2

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.filters import soften, thicken
from datagen.rendering.canvas.compositing import in_channels, underlay
from datagen.rendering.canvas.contrast import darkened, lightened, most_level
from datagen.rendering.canvas.palette import RGB_BLACK, RGB_WHITE, hsv, roomy
from datagen.rendering.canvas.sheet import Sheet

_SEEN = 45  # grey levels between the ground and a black or white outline that shows on it


class Outline(Effect):
    """Puts an outline `width` pen widths wide behind the letters. It is in no box or mask."""

    name = "outline"
    stage = "image"
    seeded = True
    handles_colour = True

    width: Annotated[Range, within(0.1, 2)] = (0.3, 0.8)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng, light_ink = Random(int(drawn["seed"])), sheet.contrast.ink_is_light
        colour = RGB_BLACK if light_ink else RGB_WHITE
        if sheet.colours.mount != "screen" and abs(most_level(colour) - most_level(sheet.colours.paper)) < _SEEN:
            apart, strong = darkened if light_ink else lightened, hsv(rng.random(), rng.uniform(0.6, 1), 0.9)
            colour = apart(strong, sheet.colours.ink, roomy(sheet.colours.least_contrast))
        colour = in_channels(colour, len(sheet.colours.paper))
        reach = drawn["width"] * sheet.pen
        area, radius = sheet.text_slices(reach + 3), max(math.floor(reach + 0.5), 1)
        halo = soften(thicken(sheet.coverage[area], radius), 0.5)
        strength = sheet.contrast.spend(colour, min(reach / radius, 1))
        underlay(sheet, colour, cv2.convertScaleAbs(halo, alpha=strength), area)

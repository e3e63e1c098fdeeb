"""Simulates old paper, which has greyed unevenly."""

from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.grain import DEVIATION, MEAN, above, clouds, grain, reduced
from datagen.rendering.canvas.sheet import Sheet


class Mottling(Effect):
    """Darkens the paper by up to the share `strength`, in grainy clouds `size` pen widths wide."""

    name = "mottling"
    stage = "image"
    seeded = True

    strength: Annotated[Range, within(0, 0.5)] = (0.05, 0.25)
    size: Annotated[Range, within(2, 400)] = (8.0, 60.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng, scale = seeded_rng(drawn), max(sheet.pen / 2, 1)
        shape = reduced(sheet.shape, scale)
        gain = 12 / DEVIATION
        field = clouds(shape, drawn["size"] * max(sheet.pen / scale, 1), rng)
        field = cv2.addWeighted(field, 1, grain(shape, 0, rng), gain, -gain * MEAN)
        shade = drawn["strength"] * sheet.sturdiness / (1 + np.exp(-1.5 * above(0.25)))
        light = cv2.LUT(field, np.rint(255 * (1 - shade)).astype(np.uint8))
        cv2.multiply(sheet.image, cv2.resize(light, sheet.shape[::-1]), dst=sheet.image, scale=1 / 255)

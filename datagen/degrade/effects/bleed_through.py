"""Simulates print on the back of the leaf, showing through."""

import math
from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.degrade.filters import soften
from datagen.rendering.canvas.compositing import dim
from datagen.rendering.canvas.grain import enlarged, power_of_two_near
from datagen.rendering.canvas.sheet import Sheet

_SHIFT = 10  # pen widths, about half the distance between lines
_SIGMA = 0.45  # pen widths


class BleedThrough(Effect):
    """Lays the text under itself, mirrored, shifted and blurred, at `strength` of its darkness."""

    name = "bleed_through"
    stage = "image"
    seeded = True
    handles_colour = True

    strength: Annotated[Range, within(0, 0.5)] = (0.04, 0.15)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        text = sheet.text_slices((_SHIFT + 2) * sheet.pen)
        front = sheet.image[text]
        scale = power_of_two_near(sheet.pen / 1.5)
        size = (math.ceil(front.shape[1] / scale), math.ceil(front.shape[0] / scale))
        shift = np.rint(seeded_rng(drawn).uniform(-_SHIFT, _SHIFT, 2) * sheet.pen / scale).astype(int).tolist()
        back = np.roll(cv2.flip(cv2.resize(sheet.coverage[text], size), 1), shift, axis=(0, 1))
        back = soften(back, _SIGMA * sheet.pen / scale)
        light = cv2.convertScaleAbs(back, alpha=-drawn["strength"] * sheet.sturdiness, beta=255)
        dim(front, enlarged(light, front.shape, scale))

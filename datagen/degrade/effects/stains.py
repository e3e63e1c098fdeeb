"""Simulates marks of damp, grease and thumbs."""

from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.grain import above, clouds, reduced
from datagen.rendering.canvas.sheet import Sheet


class Stains(Effect):
    """Darkens the share `share` of the paper by up to `strength`, in patches `size` pen widths wide.

    Some dried with a dark rim, and others fade out.
    """

    name = "stains"
    stage = "image"
    seeded = True

    strength: Annotated[Range, within(0, 0.6)] = (0.1, 0.35)
    share: Annotated[Range, within(0, 0.6)] = (0.03, 0.2)
    size: Annotated[Range, within(4, 400)] = (10.0, 50.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng, depth = seeded_rng(drawn), above(drawn["share"])
        wetness = rng.random()
        rimmed = np.clip(8 * depth, 0, 1) * (0.55 + 0.45 * np.exp(-5 * np.maximum(depth - 0.125, 0)))
        shade = wetness * rimmed + (1 - wetness) * np.clip(1.2 * depth + 0.2, 0, 1)
        light = np.rint(255 * (1 - drawn["strength"] * sheet.sturdiness * shade)).astype(np.uint8)
        field = cv2.LUT(clouds(reduced(sheet.shape, sheet.pen), drawn["size"], rng), light)
        cv2.multiply(sheet.image, cv2.resize(field, sheet.shape[::-1]), dst=sheet.image, scale=1 / 255)

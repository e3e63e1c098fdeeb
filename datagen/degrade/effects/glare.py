"""Simulates a lamp or the sun, mirrored in a glossy surface."""

import math
from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.compositing import blend
from datagen.rendering.canvas.grain import reduced
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import WHITE


class Glare(Effect):
    """Whitens a patch or a streak, `size` times the sheet's shorter side across, by up to `strength`."""

    name = "glare"
    stage = "image"
    seeded = True
    handles_colour = True

    strength: Annotated[Range, within(0, 1)] = (0.2, 0.6)
    size: Annotated[Range, within(0.05, 5)] = (0.4, 1.2)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        at_x, at_y, turn, length = seeded_rng(drawn).random(4).tolist()
        height, width = sheet.shape
        radius = drawn["size"] * min(height, width) / 2
        rows, columns = reduced(sheet.shape, radius / 8)
        x, y = (np.linspace(0, 1, columns) - at_x) * width, (np.linspace(0, 1, rows)[:, None] - at_y) * height
        cos, sin = math.cos(math.pi * turn), math.sin(math.pi * turn)
        spot = np.exp(-((x * cos + y * sin) ** 2 + ((y * cos - x * sin) / (1 + 5 * length)) ** 2) / radius**2)
        strength = sheet.contrast.spend(WHITE, drawn["strength"] * sheet.sturdiness, over_ink=True)
        alpha = cv2.resize((255 * strength * spot).astype(np.uint8), (width, height))
        white = np.full_like(sheet.image, 255)
        sheet.image = blend(white, alpha, sheet.image)

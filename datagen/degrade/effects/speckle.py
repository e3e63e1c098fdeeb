"""Simulates dust, stray toner and flaws in the paper."""

import math
from typing import Annotated

import numpy as np

from datagen.core.arrays import Picture
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.sheet import Sheet

_BATCH_PIXELS = 2**18


class Speckle(Effect):
    """Scatters `density` dark specks over every 1,000 square pen widths, the largest `size` pen widths long."""

    name = "speckle"
    stage = "image"
    seeded = True
    handles_colour = True

    density: Annotated[Range, within(0, 20)] = (0.1, 1.0)
    size: Annotated[Range, within(0.1, 2)] = (0.4, 0.8)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng = seeded_rng(drawn)
        count = rng.poisson(drawn["density"] * sheet.coverage.size / (1000 * max(sheet.pen, 2) ** 2))
        radius = drawn["size"] * sheet.pen / 2
        batch = max(int(_BATCH_PIXELS / (2 * radius + 3) ** 2), 1)
        for done in range(0, count, batch):
            _scatter(sheet.image, min(count - done, batch), radius, rng)


def _scatter(pixels: Picture, count: int, largest: float, rng: np.random.Generator) -> None:
    height, width = pixels.shape[:2]
    x, y, size, turn, flatness, shade = rng.random((6, count, 1, 1))
    x, y, radius = x * width, y * height, largest * (0.3 + 0.7 * size**2)
    steps = np.arange(-math.ceil(largest), math.ceil(largest) + 1)
    rows = np.clip(y.astype(int) + steps[:, None], 0, height - 1)
    columns = np.clip(x.astype(int) + steps, 0, width - 1)
    offsets = (columns + 0.5 - x + 1j * (rows + 0.5 - y)) * np.exp(1j * np.pi * turn)
    distances = np.hypot(offsets.real, offsets.imag * (1 + flatness))
    cover = np.clip(radius + 0.5 - distances, 0, 1) * np.minimum(2 * radius, 1) * (0.6 + 0.4 * shade)
    light = 1 - cover if pixels.ndim == 2 else 1 - cover[..., None]
    pixels[rows, columns] = np.rint(pixels[rows, columns] * light)

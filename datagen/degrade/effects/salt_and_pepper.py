"""Simulates single pixels that a sensor gets wrong."""

from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.sheet import Sheet

_BATCH = 2**18


class SaltAndPepper(Effect):
    """Turns the share `amount` of the pixels black or white; only greyer, where a dot is as small as a pixel."""

    name = "salt_and_pepper"
    stage = "image"
    seeded = True

    amount: Annotated[Range, within(0, 0.2)] = (0.0005, 0.003)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng, pixels = seeded_rng(drawn), sheet.image
        count = rng.binomial(pixels.size, drawn["amount"])
        for done in range(0, count, _BATCH):
            places = rng.integers(pixels.size, size=min(count - done, _BATCH))
            old = pixels.take(places).astype(np.float32)
            change = -old
            change[rng.random(len(places)) < 0.5] += 255
            pixels.put(places, np.rint(old + change * sheet.sturdiness**2).astype(np.uint8))

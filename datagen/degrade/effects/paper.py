"""Paper that is not white, with ink that is not black."""

import math
from typing import Annotated

import cv2

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.colour import dim
from datagen.rendering.canvas.grain import DEVIATION, MEAN, grain, reduced
from datagen.rendering.canvas.sheet import Sheet

_CLOUD_GRAINS = 10


class Paper(Effect):
    """Makes the paper the grey level `tone` and the ink `ink`, mottled with a deviation of `texture` levels."""

    name = "paper"
    stage = "image"
    seeded = True
    handles_colour = True

    tone: Annotated[Range, within(128, 255)] = (220.0, 250.0)
    ink: Annotated[Range, within(0, 100)] = (10.0, 50.0)
    texture: Annotated[Range, within(0, 20)] = (1.5, 4.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng, pixels = seeded_rng(drawn), sheet.image
        # Fibres and the clouds that they form are mixed small, and then doubled, which is the quickest enlargement.
        doublings = round(math.log2(max(sheet.pen / 2, 1)))
        shape = reduced(sheet.shape, 2**doublings)
        fibres, clouds = grain(shape, 0, rng), grain(shape, 3 * _CLOUD_GRAINS, rng)
        gain = drawn["texture"] * sheet.sturdiness / DEVIATION
        paper = cv2.addWeighted(fibres, 0.8 * gain, clouds, 0.6 * gain, drawn["tone"] - 1.4 * gain * MEAN)
        ink = drawn["ink"] * sheet.sturdiness / drawn["tone"]
        cv2.convertScaleAbs(pixels, pixels, 1 - ink, 255 * ink)
        for _ in range(doublings):
            paper = cv2.pyrUp(paper)
        dim(pixels, paper[: len(pixels), : pixels.shape[1]])

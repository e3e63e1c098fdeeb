"""Simulates paper that is not white, with ink that is not black."""

from typing import Annotated

import cv2

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.compositing import channels_of, with_channels
from datagen.rendering.canvas.grain import DEVIATION, MEAN, enlarged, grain, power_of_two_near, reduced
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
        # Fibres and the clouds that they form are mixed small, and enlarged once.
        scale = power_of_two_near(sheet.pen / 2)
        shape = reduced(sheet.shape, scale)
        fibres, clouds = grain(shape, 0, rng), grain(shape, 3 * _CLOUD_GRAINS, rng)
        texture = cv2.addWeighted(fibres, 0.8, clouds, 0.6, -0.4 * MEAN)
        texture = with_channels(enlarged(texture, sheet.shape, scale), channels_of(pixels))
        ink, gain = drawn["ink"] * sheet.sturdiness, drawn["texture"] * sheet.sturdiness / DEVIATION
        cv2.addWeighted(pixels, (drawn["tone"] - ink) / 255, texture, gain, ink - gain * MEAN, dst=pixels)

"""Simulates paper that is not white, with ink that is not black."""

from typing import Annotated

import cv2

from datagen.core.channels import with_channels
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.compositing import channels_of
from datagen.rendering.canvas.grain import DEVIATION, MEAN, enlarged, grain, power_of_two_near, reduced
from datagen.rendering.canvas.sheet import Sheet

_CLOUD_GRAINS = 10
_BAND_ROWS = 640  # a page repeats the texture of so many, which is too faint for that to show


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
        rng, (height, width) = seeded_rng(drawn), sheet.shape
        # Fibres and the clouds that they form are mixed small, and enlarged once.
        scale, band_shape = power_of_two_near(sheet.pen / 2), (min(height, _BAND_ROWS), width)
        fibres, clouds = (grain(reduced(band_shape, scale), size, rng) for size in (0, 3 * _CLOUD_GRAINS))
        texture = enlarged(cv2.addWeighted(fibres, 0.8, clouds, 0.6, -0.4 * MEAN), band_shape, scale)
        texture = with_channels(texture, channels_of(sheet.image))
        ink, gain = drawn["ink"] * sheet.sturdiness, drawn["texture"] * sheet.sturdiness / DEVIATION
        for top in range(0, height, _BAND_ROWS):
            if top:
                texture = cv2.flip(texture, 0)  # so that the bands meet without a seam
            band = sheet.image[top : top + _BAND_ROWS]
            cv2.addWeighted(band, (drawn["tone"] - ink) / 255, texture[: len(band)], gain, ink - gain * MEAN, dst=band)

"""Simulates ink that has paled, or run dry, in patches."""

from typing import Annotated

import cv2
import numpy as np

from datagen.core.arrays import Grey
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.compositing import blend
from datagen.rendering.canvas.grain import above, clouds, reduced
from datagen.rendering.canvas.sheet import Sheet


class FadedInk(Effect):
    """Takes up to the share `strength` of their darkness from the letters, in patches `size` pen widths wide."""

    name = "faded_ink"
    stage = "image"
    seeded = True
    spares_margins = True
    handles_colour = True

    strength: Annotated[Range, within(0, 0.7)] = (0.15, 0.5)
    size: Annotated[Range, within(2, 200)] = (4.0, 25.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        shares = drawn["strength"] * sheet.sturdiness**2 / (1 + np.exp(-2 * above(0.4)))
        field = clouds(reduced(sheet.text_area(2).shape, max(sheet.pen, 1)), drawn["size"], seeded_rng(drawn))
        fade(sheet, cv2.LUT(field, np.rint(255 * shares).astype(np.uint8)))


def fade(sheet: Sheet, shares: Grey) -> None:
    """Lighten the letters of a composited sheet by a field of shares, out of 255, that is stretched over the text."""
    text = sheet.text_slices(2)
    ink, image = sheet.coverage[text], sheet.image[text]
    fading = cv2.resize(shares, ink.shape[::-1])
    # The middle of a stroke pales more than its edge, where real ink gathers too.
    cv2.multiply(fading, ink, dst=fading, scale=1 / 255)
    if sheet.image_state.background is None:
        cv2.add(image, cv2.multiply(cv2.bitwise_not(image), fading, scale=1 / 255), dst=image)
    else:
        image[:] = blend(sheet.image_state.background[text], fading, image)

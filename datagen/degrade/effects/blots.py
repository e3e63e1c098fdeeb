"""Simulates patches of too much ink, where strokes swell and small loops fill."""

from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.edges import SLOPE
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.degrade.filters import soften, thicken
from datagen.rendering.canvas.grain import above, clouds, reduced
from datagen.rendering.canvas.sheet import Sheet

_LOWEST_CUT = 1.5  # deviations of the blur, times its slope


class Blots(Effect):
    """Swells the ink by up to `distance` pen widths on the share `share` of the sheet, in patches `size` wide."""

    name = "blots"
    stage = "ink"
    seeded = True
    confined = True

    distance: Annotated[Range, within(0.1, 0.6)] = (0.2, 0.4)
    share: Annotated[Range, within(0, 1)] = (0.05, 0.4)
    size: Annotated[Range, within(3, 200)] = (6.0, 30.0)

    def suits(self, sheet: Sheet) -> bool:
        return sheet.pen >= 2  # or one more pixel would join the dots to their letters

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        distance, rng = drawn["distance"] * sheet.pen, seeded_rng(drawn)
        reach, sigma = max(round(distance), 1), max(SLOPE * distance / _LOWEST_CUT, 0.8)
        # Blurred ink is cut lower the deeper it lies in a patch. Outside them the cut is too high to add any.
        depth = np.clip(1.5 * above(drawn["share"]) + 0.3, -2, 1)
        levels = np.rint(255 / (1 + np.exp(SLOPE * distance / sigma * depth))).astype(np.uint8)
        gain = 5 * sigma / SLOPE  # makes the new edge about a pixel wide
        sheet.let_ink_spread(reach)
        for ink in sheet.ink_areas():
            cut = cv2.resize(
                cv2.LUT(clouds(reduced(ink.shape, sheet.pen), drawn["size"], rng), levels), ink.shape[::-1]
            )
            swollen = cv2.addWeighted(soften(ink, sigma, cv2.BORDER_CONSTANT), gain, cut, -gain, 128)
            cv2.max(cv2.min(swollen, thicken(ink, reach), dst=swollen), ink, dst=ink)

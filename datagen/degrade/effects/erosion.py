"""Simulates type that is starved of ink."""

from typing import Annotated

import cv2

from datagen.degrade.edges import move_edges
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.sheet import Sheet


class Erosion(Effect):
    """Moves the ink's edge in by `distance` pen widths, with a deviation of `roughness` along it.

    The middle of a dot or a hairline stays.
    """

    name = "erosion"
    stage = "ink"
    seeded = True
    confined = True

    distance: Annotated[Range, within(0, 0.3)] = (0.05, 0.15)
    roughness: Annotated[Range, within(0, 0.2)] = (0.02, 0.06)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        distance, roughness = drawn["distance"] * sheet.pen, drawn["roughness"] * sheet.pen
        if not distance + roughness:
            return
        for ink in sheet.ink_areas(2):
            worn = cv2.min(move_edges(ink, sheet.pen, -distance, roughness, seeded_rng(drawn)), ink)
            cv2.addWeighted(worn, sheet.sturdiness**2, ink, 1 - sheet.sturdiness**2, 0, dst=ink)

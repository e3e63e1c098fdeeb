"""Simulates ink that soaks into the paper."""

from typing import Annotated

import cv2

from datagen.degrade.edges import WOBBLES, move_edges
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.degrade.filters import thicken
from datagen.rendering.canvas.sheet import Sheet


class InkSpread(Effect):
    """Moves the ink's edge out by `distance` pen widths, with a deviation of `roughness` along it."""

    name = "ink_spread"
    stage = "ink"
    seeded = True
    confined = True

    distance: Annotated[Range, within(0, 0.5)] = (0.05, 0.2)
    roughness: Annotated[Range, within(0, 0.2)] = (0.02, 0.06)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        distance, roughness = drawn["distance"] * sheet.pen, drawn["roughness"] * sheet.pen
        if not distance + roughness:
            return
        reach = max(round(distance + WOBBLES * roughness), 1)
        sheet.let_ink_spread(reach)
        for ink in sheet.ink_areas():
            spread = move_edges(ink, sheet.pen, distance, roughness, seeded_rng(drawn))
            spread = cv2.max(cv2.min(spread, thicken(ink, reach)), ink)
            cv2.addWeighted(spread, sheet.sturdiness**2, ink, 1 - sheet.sturdiness**2, 0, dst=ink)

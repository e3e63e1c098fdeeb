"""Simulates cracks across strokes, as from chipped type or a failing drum."""

import math
from typing import Annotated

import cv2
import numpy as np

from datagen.core.arrays import Coverage
from datagen.degrade.edges import LONGEST_DOTS
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.sheet import Sheet

_SUBPIXEL_BITS = 4


class BrokenStrokes(Effect):
    """Cuts `rate` gaps, each `width` pen widths wide, in every 100 pen widths of stroke. Dots are never cut."""

    name = "broken_strokes"
    stage = "ink"
    seeded = True
    confined = True

    rate: Annotated[Range, within(0, 20)] = (0.5, 3.0)
    width: Annotated[Range, within(0.1, 0.6)] = (0.2, 0.4)

    def suits(self, sheet: Sheet) -> bool:
        return sheet.pen >= 2  # or the narrowest gap would be as wide as a stroke

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng = seeded_rng(drawn)
        for ink in sheet.ink_areas():
            _crack(ink, sheet.pen, drawn, rng)


def _crack(ink: Coverage, pen: float, drawn: Drawn, rng: np.random.Generator) -> None:
    solid = cv2.threshold(ink, 127, 255, cv2.THRESH_BINARY)[1]
    outlines = cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    strokes = [outline for outline in outlines if max(cv2.boundingRect(outline)[2:]) > LONGEST_DOTS * pen]
    if not strokes:
        return
    edge, span = np.concatenate(strokes).reshape(-1, 2), math.ceil(pen / 2)
    # An outline runs along both sides of a stroke.
    at = rng.integers(span, len(edge) - span, rng.poisson(drawn["rate"] * len(edge) / (200 * pen)))
    along = edge[at + span] - edge[at - span]
    whole = np.abs(along).max(axis=1) <= 2 * span  # not from one outline to the next
    starts, along = edge[at[whole]], along[whole]
    angles = np.arctan2(-along[:, 0], along[:, 1]) + rng.normal(0, 0.25, len(along))
    inward = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    cracks = np.stack([starts - inward, starts + 1.2 * pen * inward], axis=1) * 2**_SUBPIXEL_BITS
    thickness = max(round(drawn["width"] * pen) - 1, 1)  # smoothing adds a pixel
    cv2.polylines(ink, list(cracks.astype(np.int32)), False, 0, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)

"""Simulates a line that is cut from its page along a polygon, as layout analysis cuts it, and laid on a flat ground."""

import math
from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.degrade.filters import brightest
from datagen.rendering.canvas.sheet import Sheet

_ROUGHNESS = 1.5  # pen widths by which a corner may lie further out
_CORE = 2.5  # pen widths either side of the line's middle, which are kept between words too


class CutOut(Effect):
    """Keeps the paper within `margin` pen widths of the letters, by a polygon with a corner every `step`.

    The rest becomes the paper's usual grey, made lighter by `tone` levels. No letter is cut.
    """

    name = "cut_out"
    stage = "ink"
    seeded = True
    confined = True

    margin: Annotated[Range, within(0.5, 10)] = (0.5, 1.5)
    step: Annotated[Range, within(2, 100)] = (4.0, 12.0)
    tone: Annotated[Range, within(-255, 255)] = (-22.0, 12.0)

    def suits(self, sheet: Sheet) -> bool:
        return sheet.margin is not None  # a page is not cut

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        sheet.make_room(drawn["margin"] * sheet.pen)

    def develop(self, sheet: Sheet, drawn: Drawn) -> None:
        rng, pen, (height, width) = seeded_rng(drawn), max(sheet.pen, 1), sheet.shape
        margin = math.ceil(drawn["margin"] * pen) + 1
        steps = drawn["step"] * pen * rng.uniform(0.5, 1.5, int(2 * width / (drawn["step"] * pen)) + 1)
        knots = np.concatenate([[0], steps.cumsum().astype(np.intp)])
        knots = knots[knots < width]
        # By row, and by stretch between knots. A steep edge needs a pixel's room at the side too.
        inked = np.maximum.reduceat(brightest(sheet.coverage, 1), knots, axis=1) > 0
        middle = int(inked.sum(axis=1) @ np.arange(height) / max(inked.sum(), 1))
        inked[max(middle - int(_CORE * pen), 0) : middle + int(_CORE * pen) + 1] = True
        # A corner clears the stretches on both its sides, so no edge crosses ink.
        padded = np.pad(inked, ((0, 0), (1, 1)))
        near = padded[:, 1:] | padded[:, :-1]
        room = margin + _ROUGHNESS * pen * rng.random((2, len(knots) + 1)) ** 2
        top, foot = near.argmax(axis=0) - room[0], height - near[::-1].argmax(axis=0) + room[1]
        x = np.append(knots, width)
        polygon = np.stack([np.concatenate([x, x[::-1]]), np.concatenate([top, foot[::-1]])], axis=1)
        outside = cv2.fillPoly(np.ones(sheet.shape, np.uint8), [np.rint(polygon).astype(np.int32)], (0,))
        paper = np.percentile(sheet.image[::4, ::4], 65, method="lower")
        ground = np.full(sheet.shape, min(max(round(paper + drawn["tone"]), 0), 255), np.uint8)
        cv2.copyTo(ground, outside, sheet.image)
        sheet.image_state.blank_margins = False

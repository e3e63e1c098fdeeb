"""Simulates the ruled frame of a page, or the bits of it that a line cut from the page brings along."""

import math
from typing import Annotated

import cv2
import numpy as np

from datagen.core.arrays import Indexes
from datagen.core.boxes import corners
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.sheet import Sheet

_WANDER = 0.3  # pen widths that a rule strays outwards
_KNOT_SPACING = 12  # pen widths between changes of its course and weight
_SUBPIXEL_BITS = 4
_OUTWARDS = np.array([-1, -1, 1, 1])  # from each side of a box


class Frame(Effect):
    """Rules lines `width` pen widths thick, `gap` pen widths clear of the text. They are in no box or mask.

    Each end of the text has one with the chance `ends`, and its top and foot with the chance `along`; one side at
    least is ruled. The rules are doubled with the chance `double`.
    """

    name = "frame"
    stage = "ink"
    seeded = True
    confined = True

    gap: Annotated[Range, within(1, 30)] = (1.2, 3.5)
    width: Annotated[Range, within(0.1, 3)] = (0.3, 1.0)
    ends: Annotated[Range, within(0, 1)] = (0.6, 0.6)
    along: Annotated[Range, within(0, 1)] = (0.12, 0.12)
    double: Annotated[Range, within(0, 1)] = (0.4, 0.4)

    def suits(self, sheet: Sheet) -> bool:
        return sheet.backdrop is None  # the rules would go around the paper

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng, pen = seeded_rng(drawn), max(sheet.pen, 1)
        odds = rng.random(4) - np.array([drawn["ends"], drawn["along"]] * 2)
        ruled = (odds < 0) | (odds == odds.min())  # left, top, right, foot
        gap, width = drawn["gap"] * pen + 1, drawn["width"] * pen
        offsets = [gap, gap + width + pen] if rng.random() < drawn["double"] else [gap]
        depth = math.ceil(offsets[-1] + 1.2 * width + _WANDER * pen + 1)
        text = _make_room(sheet, depth * ruled)
        if sheet.rules is None:
            sheet.rules = np.zeros(sheet.shape, np.uint8)

        edges = [0, 0, *sheet.shape[::-1]]
        for offset in offsets:
            # A rule runs on to the sheet's edge, unless it meets another.
            ends = np.where(ruled, text + _OUTWARDS * (offset + width), edges)
            for side in ruled.nonzero()[0].tolist():
                start, end = ends[1 - side % 2 :: 2]
                knots = np.linspace(start, end, int((end - start) / (_KNOT_SPACING * pen)) + 2)
                inner = offset + _WANDER * pen * rng.random(len(knots))
                outer = inner + width * rng.uniform(0.6, 1.2, len(knots)) - 1  # smoothing adds a pixel
                across = text[side] + _OUTWARDS[side] * np.concatenate([inner, np.maximum(outer, inner)[::-1]])
                points = np.stack([across, np.concatenate([knots, knots[::-1]])][:: -1 if side % 2 else 1], axis=1)
                fixed = np.rint((points - 0.5) * 2**_SUBPIXEL_BITS).astype(np.int32)
                cv2.fillPoly(sheet.rules, [fixed], (255,), cv2.LINE_AA, _SUBPIXEL_BITS)
        run_on = ~ruled & (np.roll(ruled, 1) | np.roll(ruled, -1))
        _take_in(sheet, np.where(run_on, edges, sheet.bounds()))


def _make_room(sheet: Sheet, depths: Indexes) -> Indexes:
    """Claim so many pixels on each side of the text, and return the text's box."""
    _take_in(sheet, sheet.bounds() + _OUTWARDS * depths)
    sheet.make_room(0)
    text: Indexes = sheet.bounds() - _OUTWARDS * depths
    return text


def _take_in(sheet: Sheet, box: Indexes) -> None:
    """Make this the sheet's bounds, so that later effects keep and wear the rules."""
    sheet.frame = np.array(corners((box - _OUTWARDS * (sheet.moves.spread + 0.01)).tolist()))

"""Simulates bits of the lines above and below, which a line cut from a page brings with it."""

from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.compositing import blend, channels_of, flat, in_channels
from datagen.rendering.canvas.sheet import Sheet


class Neighbours(Effect):
    """Shows `above` pen widths of descenders at the top edge, and `below` of ascenders at the bottom.

    They are the line's own, moved sideways. They stay clear of the rows that hold the line, and
    the margin grows if it has no room for them.
    """

    name = "neighbours"
    stage = "ink"
    seeded = True
    confined = True
    handles_colour = True

    above: Annotated[Range, within(0, 8)] = (0.0, 2.0)
    below: Annotated[Range, within(0, 8)] = (0.0, 2.0)

    def suits(self, sheet: Sheet) -> bool:
        return sheet.margin is not None  # a page has its own

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        if depth := round(max(drawn["above"], drawn["below"]) * sheet.pen):
            sheet.margin = max(sheet.margin or 0, depth + _gap(sheet))
            sheet.make_room(np.array([0, depth + _gap(sheet)]))

    def develop(self, sheet: Sheet, drawn: Drawn) -> None:
        rng = seeded_rng(drawn)
        height, width = sheet.shape
        _, top, _, rows = cv2.boundingRect(sheet.coverage)
        line = sheet.coverage[top : top + rows]
        above = min(round(drawn["above"] * sheet.pen), top - _gap(sheet), rows)
        below = min(round(drawn["below"] * sheet.pen), height - top - rows - _gap(sheet), rows)
        for depth, bits, edge in (
            (above, line[-above:], sheet.image[:above]),
            (below, line[:below], sheet.image[-below:]),
        ):
            if depth > 0:
                moved = np.roll(bits, -int(width * rng.uniform(0.15, 0.85)), axis=1)
                edge[:] = blend(flat(moved.shape, in_channels(sheet.colours.ink, channels_of(edge))), moved, edge)
                sheet.image_state.blank_margins = False


def _gap(sheet: Sheet) -> int:
    return max(round(sheet.pen / 2), 2)

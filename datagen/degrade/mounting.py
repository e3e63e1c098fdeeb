"""Holds what `sign`, `plate` and `subtitle` share: they take a word or line off its paper and put it in a scene."""

import math
from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Colour, Coverage, Picture
from datagen.degrade.effect import Drawn, Effect
from datagen.rendering.canvas.compositing import blend, flat, in_channels
from datagen.rendering.canvas.geometry import convex_hull
from datagen.rendering.canvas.sheet import Sheet

_SCENE_SHOWN = 1.2  # pen widths around a board


class Mounting(Effect):
    """An effect that puts the text on something other than paper. Of several, the first that is drawn applies."""

    stage = "ink"
    seeded = True
    confined = True
    handles_colour = True

    def suits(self, sheet: Sheet) -> bool:
        return sheet.margin is not None and sheet.colours.mount == "paper"  # a page stays a page

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        self.mount(sheet, drawn, Random(int(drawn["seed"])))

    def mount(self, sheet: Sheet, drawn: Drawn, rng: Random) -> None:
        """Set the sheet's `mount` and colours, and give it any figures."""
        raise NotImplementedError


@dataclass(frozen=True)
class Board:
    """A board in the colour of the sheet's paper, with a border in that of its ink. Lengths are in pixels."""

    padding: tuple[float, float, float, float]  # from the text to the border: left, top, right and foot
    radius: float
    border: float
    strip: float = 0  # the width of a strip at the right end, or if negative at the left
    strip_colour: Colour = (0,)

    def put_up(self, sheet: Sheet) -> None:
        """Make room on the sheet, and lay the board behind its text."""
        left, top, right, foot = (math.ceil(side + 1.6 * self.border) for side in self.padding)
        x0, y0, x1, y1 = sheet.ink
        box = (x0 - left, y0 - top, x1 + right, y1 + foot)
        shown = math.ceil(_SCENE_SHOWN * sheet.pen)
        sheet.colours.mount, sheet.margin = "board", max(sheet.margin or 0, top + shown)
        # Later moves keep the margin about the frame, so the frame takes in what the ends have more.
        ends = (x0 - max(left - top, 0), y0, x1 + max(right - top, 0), y1)
        sheet.frame = convex_hull(np.concatenate([sheet.frame, sheet.outline(ends)]))
        sheet.make_room(sheet.margin)
        sheet.figures.insert(0, (box, self._picture(box[2] - box[0], box[3] - box[1], sheet)))

    def _picture(self, width: int, height: int, sheet: Sheet) -> Picture:
        # No rounder than leaves the corners of the text clear.
        radius = min(self.radius, 1.6 * self.border + min(self.padding), width / 2, height / 2)
        x, y = np.arange(width, dtype=np.float32) + 0.5, np.arange(height, dtype=np.float32)[:, None] + 0.5
        across, down = np.abs(x - width / 2) - width / 2 + radius, np.abs(y - height / 2) - height / 2 + radius
        inside = radius - np.hypot(np.maximum(across, 0), np.maximum(down, 0)) - np.minimum(np.maximum(across, down), 0)
        face = flat((height, width), in_channels(sheet.colours.paper, 3))
        if strip := round(abs(self.strip) + 1.6 * self.border) if self.strip else 0:
            face[:, slice(-strip, None) if self.strip > 0 else slice(strip)] = in_channels(self.strip_colour, 3)
        if self.border:
            line = _covered(self.border / 2 - np.abs(inside - 1.1 * self.border))
            face = blend(flat(line.shape, in_channels(sheet.colours.ink, 3)), line, face)
        return np.dstack([face, _covered(inside)])


def _covered(depth: NDArray[np.floating]) -> Coverage:
    """Return the coverage of pixels whose centres lie so deep inside a shape."""
    coverage: Coverage = np.rint(255 * np.clip(depth + 0.5, 0, 1)).astype(np.uint8)
    return coverage

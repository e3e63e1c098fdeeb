"""Defines what the effects of a till's printers share."""

import cv2
import numpy as np

from datagen.core.arrays import Coverage
from datagen.degrade.edges import LONGEST_DOTS
from datagen.degrade.effect import Effect
from datagen.rendering.canvas.sheet import Sheet

_FAINT = 32


class TillPrinter(Effect):
    """An effect that, with `by_layout`, is applied only to pages whose layout chose this printer."""

    stage = "ink"
    seeded = True
    confined = True

    by_layout: bool = False

    def suits(self, sheet: Sheet) -> bool:
        return not self.by_layout or sheet.printer == self.name


def dots_of(ink: Coverage, pen: float) -> Coverage:
    """Return only the ink of dots, zeros and other small marks, which a printer must not lose."""
    solid = cv2.threshold(ink, _FAINT, 255, cv2.THRESH_BINARY)[1]
    _, labels, stats, _ = cv2.connectedComponentsWithStats(solid)
    small = stats[:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]].max(axis=1) <= LONGEST_DOTS * max(pen, 1)
    return np.where(small[labels], ink, np.uint8(0))


def on_grid(ink: Coverage, pitch: int) -> Coverage:
    """Return the ink as whole squares of this side: each one that is about half inked."""
    height, width = ink.shape
    padded = np.pad(ink, ((0, -height % pitch), (0, -width % pitch)))
    squares = cv2.resize(padded, (padded.shape[1] // pitch, len(padded) // pitch), interpolation=cv2.INTER_AREA)
    squares = cv2.threshold(squares, 110, 255, cv2.THRESH_BINARY)[1]
    return cv2.resize(squares, padded.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)[:height, :width]

"""Simulates a printer that strikes a ribbon with a column of pins."""

from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Range, seeded_rng, within
from datagen.degrade.till_printer import TillPrinter, dots_of, on_grid
from datagen.rendering.canvas.sheet import Sheet

_PINS = 9
_RADIUS = 0.47  # of a pin's mark, in pitches
_LEAST_RADIUS = 1.15  # pixels, or fine print would turn pale


class DotMatrix(TillPrinter):
    """Breaks strokes into spots `pitch` pen widths apart, and takes the share `gaps` of the ink between them.

    With `by_layout`, it applies only to receipts that chose this printer.
    """

    name = "dot_matrix"

    pitch: Annotated[Range, within(0.5, 1.5)] = (0.9, 1.3)
    gaps: Annotated[Range, within(0, 1)] = (0.75, 1.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        pitch = max(round(drawn["pitch"] * sheet.pen), 2)
        reach = pitch // 2 * (sheet.pen >= 2)  # a finer pen's letters would run together
        sheet.let_ink_spread(reach)
        offsets = np.abs(np.arange(pitch) - pitch // 2)
        spot = np.clip(max(_RADIUS * pitch, _LEAST_RADIUS) + 0.5 - np.hypot(offsets[:, None], offsets), 0, 1)
        pins = np.concatenate([spot * force for force in seeded_rng(drawn).uniform(0.85, 1.05, _PINS).clip(0, 1)])
        tile = np.rint(255 - 255 * drawn["gaps"] * sheet.sturdiness * (1 - pins)).astype(np.uint8)
        for ink in sheet.ink_areas():
            height, width = ink.shape
            screen = np.tile(tile, (height // len(tile) + 1, width // pitch + 1))[:height, :width]
            near = cv2.dilate(ink, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2))
            struck = cv2.max(ink, cv2.min(on_grid(ink, pitch), near))
            ink[:] = cv2.max(cv2.multiply(struck, screen, scale=1 / 255), dots_of(ink, sheet.pen))

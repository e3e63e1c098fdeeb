"""Simulates a thermal printer: stepped edges, streaks from dead heaters, and print that has paled in bands."""

from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Range, seeded_rng, within
from datagen.degrade.effects.faded_ink import fade
from datagen.degrade.till_printer import TillPrinter, dots_of, on_grid
from datagen.rendering.canvas.sheet import Sheet

_HEATER = 0.45  # pen widths
_KNOTS = (40, 7)  # at which the fading is drawn, down and across


class Thermal(TillPrinter):
    """Leaves `streaks` blank lines along the roll, and takes up to the share `fading` of the ink's darkness.

    With `by_layout`, it applies only to receipts that chose this printer.
    """

    name = "thermal"
    handles_colour = True

    streaks: Annotated[Range, within(0, 20)] = (0.0, 6.0)
    fading: Annotated[Range, within(0, 0.6)] = (0.2, 0.5)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        heater = max(round(_HEATER * sheet.pen), 1)
        sheet.let_ink_spread(heater - 1)
        places = seeded_rng(drawn).random(round(drawn["streaks"]))
        for ink in sheet.ink_areas():
            dots = dots_of(ink, sheet.pen)
            if sheet.pen >= 2:  # or a hairline could vanish
                stepped = cv2.min(on_grid(ink, heater), cv2.dilate(ink, np.ones((2 * heater - 1,) * 2, np.uint8)))
                cv2.max(stepped, cv2.convertScaleAbs(ink, alpha=0.6), dst=ink)
            for x in (places * ink.shape[1]).astype(int):
                streak = ink[:, x : x + heater]
                streak[:] = streak * (1 - 0.7 * sheet.sturdiness**2)
            cv2.max(ink, dots, dst=ink)

    def develop(self, sheet: Sheet, drawn: Drawn) -> None:
        rng = seeded_rng(drawn, "fading")
        shares = 0.35 * rng.random((_KNOTS[0], 1)) + 0.65 * rng.random(_KNOTS[1])
        fade(sheet, np.rint(255 * drawn["fading"] * sheet.sturdiness**2 * shares).astype(np.uint8))

"""Adds what a scanner sees past the edges of a page: its lid, or the rest of the book."""

from random import Random
from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.paper_edges import paper_outline, rest_of_book
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import Backdrop

_SIDE_SHOWN = 0.65  # the chance for each side
_DARK_LID = 0.75


class ScanBorder(Effect):
    """Adds up to the share `width` of the page's shorter side on some sides. With the chance `book`, it is bound."""

    name = "scan_border"
    stage = "ink"
    seeded = True
    confined = True
    handles_colour = True

    width: Annotated[Range, within(0, 0.3)] = (0.01, 0.07)
    book: Annotated[Range, within(0, 1)] = (0.5, 0.5)

    def suits(self, sheet: Sheet) -> bool:
        return sheet.margin is None and sheet.backdrop is None

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng, most = Random(int(drawn["seed"])), drawn["width"] * min(sheet.shape)
        shown = [rng.random() < _SIDE_SHOWN for _ in range(4)]
        shown[rng.randrange(4)] = True
        lid = rng.randint(5, 50) if rng.random() < _DARK_LID else rng.randint(170, 240)
        outline = paper_outline(sheet)
        sheet.backdrop = Backdrop(outline, (lid,), shadow=np.add(outline, 0.003 * max(sheet.shape)))
        if rng.random() < drawn["book"]:
            sheet.backdrop.beside = rest_of_book(sheet, rng.random() < 0.5, drawn["width"] + 0.1, rng)
        sheet.add_paper(*(side * round(most * rng.uniform(0.3, 1)) for side in shown))

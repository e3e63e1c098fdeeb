"""Split a text into the units that have an HMM: each form of a letter or lam-alef, each other sign, and the space."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from baselines.shared.arrays import Floats
from datagen.arabic.controls import drawn_order
from datagen.arabic.joining import TATWEEL, form_of, is_lam_alef, split_letters
from datagen.arabic.visual_order import as_drawn, line_direction, to_visual_order
from datagen.core.truth import LineTruth


class Unit(NamedTuple):
    """A letter in one form, a lam-alef, another sign or the space."""

    text: str
    form: str = "isol"

    @property
    def joins_previous(self) -> bool:
        return self.form in ("medi", "fina")

    @property
    def joins_next(self) -> bool:
        return self.form in ("init", "medi")


SPACE = Unit(" ")
KASHIDA = Unit("", "medi")


def units_of(text: str, drawn: LineTruth | None = None) -> tuple[list[Unit], list[tuple[int, int]]]:
    """Return a line's units from the right, between spaces, and the span of each in `to_visual_order`'s text.

    Vowel marks have no unit: a letter's HMM learns to pass over them. `drawn` is the line's record, if we drew it.
    """
    visual = as_drawn(text, drawn) if drawn else to_visual_order(text, line_direction(text))
    units, spans, letters = [SPACE], [(0, 0)], split_letters(visual)
    for before, letter in zip([None, *letters], letters, strict=False):
        unit, start = Unit(letter.base, letter.form), letter.start
        if unit == (TATWEEL, "medi"):
            unit = KASHIDA
        if before and " " in visual[before.end : start]:
            units.append(SPACE)
            spans.append((start, start))
        elif before and is_lam_alef(before, letter):
            unit = Unit(units.pop().text + letter.base, form_of(before.joins_previous, False))
            start = spans.pop()[0]
        elif unit == KASHIDA == units[-1]:
            units.pop()
            start = spans.pop()[0]
        units.append(unit)
        spans.append((start, letter.end))
    return [*units, SPACE], [*spans, (len(visual), len(visual))]


def boundaries(line: LineTruth, spans: Sequence[tuple[int, int]]) -> Floats:
    """Return the x between each unit and the next, from the boxes of a line's letters."""
    text = line["text"]
    rights, lefts = np.full((2, len(text)), np.nan)
    for letter in line["letters"]:
        (start, end), (x0, _, x1, _) = letter["span"], letter["box"]
        parts = split_letters(text[start:end]) if end - start > 1 else ()
        if len(parts) < 2:
            rights[start:end], lefts[start:end] = x1, x0
            continue
        edges = np.linspace(x1, x0, len(parts) + 1)  # a ligature's letters share its box
        for part, right, left in zip(parts, edges, edges[1:], strict=False):
            rights[start + part.start : start + part.end], lefts[start + part.start : start + part.end] = right, left
    order = drawn_order(line)[::-1]
    starts = [rights[order[start]] if start < end else np.nan for start, end in spans[1:]]
    ends = [lefts[order[end - 1]] if start < end else np.nan for start, end in spans[:-1]]
    # A space has no box, and takes what its neighbours leave.
    middles: Floats = (np.fmin(starts, ends) + np.fmax(starts, ends)) / 2
    return middles

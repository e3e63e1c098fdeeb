"""Simulates sub-words that are each placed by hand."""

from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Range, Rearrangement, within
from datagen.rendering.canvas.subwords import FINEST_PEN, SubWords

_DEVIATIONS = 2  # at which each move is cut
_MOST_TILT = 1.0  # pen widths that turning may lift the end of a long sub-word off the baseline


class Jitter(Rearrangement):
    """Moves each sub-word along by `shift` and up by `rise` pen widths, turns it by `turn` degrees, and
    changes its size by the share `scale`. All four are deviations. Sub-words that collide are parted.
    """

    name = "jitter"
    finest_pen = FINEST_PEN

    shift: Annotated[Range, within(0, 2)] = (0.2, 0.6)
    rise: Annotated[Range, within(0, 1.5)] = (0.2, 0.7)
    turn: Annotated[Range, within(0, 8)] = (1.0, 3.5)
    scale: Annotated[Range, within(0, 0.15)] = (0.03, 0.08)

    def rearrange(self, sub_words: SubWords, drawn: Drawn, rng: np.random.Generator) -> None:
        shift, rise, turn, size, aspect = rng.standard_normal((5, sub_words.count)).clip(-_DEVIATIONS, _DEVIATIONS)
        left, right = sub_words.columns()
        steepest = 2 * _MOST_TILT * sub_words.pen / (right - left)
        angle = np.clip(np.radians(drawn["turn"]) * turn, -steepest, steepest)
        wide, tall = np.exp(drawn["scale"] * np.array([size + aspect / 2, size - aspect / 2]))
        cos, sin = np.cos(angle), np.sin(angle)
        sub_words.reshape(np.stack([wide * cos, tall * sin, -wide * sin, tall * cos], axis=1).reshape(-1, 2, 2))
        sub_words.shift(drawn["shift"] * sub_words.pen * shift, drawn["rise"] * sub_words.pen * (rise - rise.mean()))
        sub_words.part()

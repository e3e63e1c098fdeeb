"""Simulates words that are set as close as the parts of one word."""

from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Range, Rearrangement, within
from datagen.rendering.canvas.subwords import SubWords

_OVERLAP = 0.3  # as in `crowding`: a word may start over the tail of a reh


class LostSpaces(Rearrangement):
    """Closes the share `share` of the spaces to `gap` pen widths. The text keeps them."""

    name = "lost_spaces"

    share: Annotated[Range, within(0, 1)] = (0.2, 0.8)
    gap: Annotated[Range, within(0, 4)] = (0.6, 1.3)

    def rearrange(self, sub_words: SubWords, drawn: Drawn, rng: np.random.Generator) -> None:
        lost = sub_words.spaces & (rng.random(sub_words.count - 1) < drawn["share"])
        sub_words.close(np.where(lost, drawn["gap"] * sub_words.pen, np.inf), _OVERLAP)

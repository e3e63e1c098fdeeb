"""Simulates sub-words that are tucked over and under each other to save room."""

from typing import Annotated

import numpy as np

from datagen.degrade.effect import Drawn, Range, Rearrangement, within
from datagen.rendering.canvas.subwords import SubWords

_UNEVENNESS = 0.4  # pen widths, either way


class Crowding(Rearrangement):
    """Slides sub-words together until their ink is about `gap` pen widths apart, or `space` between words.

    One reaches over the next by at most the share `overlap` of the narrower.
    """

    name = "crowding"

    gap: Annotated[Range, within(0, 4)] = (0.5, 1.1)
    space: Annotated[Range, within(0, 12)] = (1.2, 3.0)
    overlap: Annotated[Range, within(0, 0.5)] = (0.2, 0.5)

    def rearrange(self, sub_words: SubWords, drawn: Drawn, rng: np.random.Generator) -> None:
        gaps = np.where(sub_words.spaces, drawn["space"], drawn["gap"])
        sub_words.close((gaps + rng.uniform(-_UNEVENNESS, _UNEVENNESS, len(gaps))) * sub_words.pen, drawn["overlap"])

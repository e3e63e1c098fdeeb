"""Effects that move a line's sub-words. They run before the line is painted, so its truth needs no fitting."""

import numpy as np

from datagen.compose.subwords import SubWords
from datagen.degrade.effect import Drawn, Effect


class Rearrangement(Effect):
    stage = "sub-words"
    seeded = True

    def rearrange(self, sub_words: SubWords, drawn: Drawn, rng: np.random.Generator) -> None:
        """Move the sub-words of one line. `rng` runs on through the lines of a page."""
        raise NotImplementedError

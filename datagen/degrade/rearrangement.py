"""Effects that move a line's sub-words. They run before the line is painted, so its truth needs no fitting."""

from typing import ClassVar

import numpy as np

from datagen.degrade.effect import Drawn, Effect
from datagen.rendering.canvas.subwords import SubWords


class Rearrangement(Effect):
    stage = "sub-words"
    seeded = True
    finest_pen: ClassVar[float] = 0  # in pixels; under a finer one it is recorded as not applied

    def rearrange(self, sub_words: SubWords, drawn: Drawn, rng: np.random.Generator) -> None:
        """Move the sub-words of one line. `rng` runs on through the lines of a page."""
        raise NotImplementedError

"""Chooses each sample's colouring and background under `--colour`."""

import copy
from collections import Counter
from pathlib import Path
from random import Random
from typing import Self

from datagen.generate.recipe.colour import ColourSettings
from datagen.rendering.colour.pictures import KEPT_OPEN, Background, find_backgrounds
from datagen.rendering.colour.sample import Colouring

# Reading a picture costs as much as drawing a hundred words, so a run of samples shares a few.
_RUN, _PICTURES_A_RUN = 64, 8


class Colourist:
    """A recipe's colour settings, with the user's pictures found."""

    def __init__(self, settings: ColourSettings, skipped: Counter[str]) -> None:
        self.settings = settings
        self.backgrounds = find_backgrounds(settings.backgrounds, skipped)

    def colouring(self, index: int, rng: Random) -> Colouring:
        """Return the colours of the sample of this index."""
        settings = self.settings
        chances = {
            "watermark": settings.watermarks,
            "stamp": settings.stamps,
            "fold": settings.folds,
            "shadow": settings.shadows,
        }
        return Colouring(settings.contrast, chances, self._background(index, rng), rng)

    def copy_to(self, folder: Path) -> Self:
        """Return a copy that reads its pictures from a folder that other machines reach."""
        shared = copy.copy(self)
        shared.backgrounds = [background.copy_to(folder) for background in self.backgrounds]
        return shared

    def _background(self, index: int, rng: Random) -> Background | None:
        count = len(self.backgrounds)
        if not count:
            return None
        if self.settings.kind == "pages" or count <= KEPT_OPEN:
            return rng.choice(self.backgrounds)
        first = self.settings.seed * _RUN + index // _RUN * _PICTURES_A_RUN
        return self.backgrounds[(first + rng.randrange(_PICTURES_A_RUN)) % count]

"""The train split of a recipe, drawn on demand."""

from collections.abc import Mapping, Sequence
from itertools import count, islice
from pathlib import Path
from typing import Any

from baselines.crnn.history import TrainingFont, TrainingRun
from datagen import InputError, Recipe, Sample, Samples, describe_fonts
from datagen.corpus.splits import SplitCycle
from datagen.limits import MAX_SAMPLES
from datagen.store.manifest import library_versions

_PERIOD = 1_000  # samples after which the order of splits repeats


class Stream(Sequence[Sample]):
    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.recipe = Recipe(**{"kind": "lines", **settings, "count": MAX_SAMPLES})
        if self.recipe.kind not in ("lines", "words") or not self.recipe.splits[0]:
            raise InputError("crnn needs a recipe of lines or words that has a train split")
        self._samples = Samples(self.recipe)
        cycle = SplitCycle(self.recipe.splits)
        self._indexes = [index for index in range(_PERIOD) if cycle[index][0] == 0] or [0]

    def __len__(self) -> int:
        return MAX_SAMPLES // _PERIOD * len(self._indexes)

    def __getitem__(self, number: Any) -> Any:
        period, place = divmod(number, len(self._indexes))
        # A text too short to fill every split is dealt in another order.
        for index in islice(count(period * _PERIOD + self._indexes[place]), 50):
            if (sample := self._samples[index]).truth["split"] == "train":
                return sample
        raise InputError("the text is too short: none of it falls in the train split")

    def manifest(self) -> TrainingRun:
        """Describe the data, without the folders of this machine."""
        names = {"fonts": self.recipe.fonts, "fallback": self.recipe.fallback}
        settings = self.recipe.settings() | {key: [Path(name).name for name in names[key]] for key in names}
        fonts = [
            TrainingFont(id=font["id"], version=font["version"], sha256=font["sha256"])
            for font in describe_fonts(self.recipe.fonts)
        ]
        return {"recipe": settings | {"text": self.recipe.text_names()}, "fonts": fonts, "versions": library_versions()}

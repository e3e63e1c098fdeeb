"""Draw the train split of a recipe on demand, as a sequence of samples."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import cv2

from datagen import InputError, Recipe, Sample, Samples
from datagen.arabic.bidi import base_direction
from datagen.core.files.images import dark_on_light
from datagen.core.limits import MAX_SAMPLES
from datagen.text.corpus import Corpus
from datagen.text.splits import SplitCycle

_PERIOD = 1_000  # samples after which the order of splits repeats
_MOST_LINES = 200_000  # of one source, whose words are counted


class TrainingStream(Sequence[Sample]):
    """The training samples of a recipe, each drawn when it is asked for."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.recipe = Recipe(**{"kind": "lines", **settings, "count": MAX_SAMPLES})
        if self.recipe.kind not in ("lines", "words") or not self.recipe.splits[0]:
            raise InputError("crnn needs a recipe of lines or words that has a train split")
        # The user's text may hold bidi controls, and only the whole record says in which order those set a line.
        has_own_text = any(recipe.text for recipe in [part.recipe for part in self.recipe.mix] or [self.recipe])
        self._samples = Samples(self.recipe, truth="all" if has_own_text else "text")
        cycle = SplitCycle(self.recipe.splits)
        self._indexes = [index for index in range(_PERIOD) if cycle[index][0] == 0] or [0]

    def __len__(self) -> int:
        return MAX_SAMPLES // _PERIOD * len(self._indexes)

    def __getitem__(self, number: Any) -> Any:
        return self.batch([number])[0]

    def batch(self, numbers: Sequence[int]) -> list[Sample]:
        """Return these samples, which is quicker than one by one."""
        places = (divmod(number, len(self._indexes)) for number in numbers)
        indexes = [period * _PERIOD + self._indexes[place] for period, place in places]
        return list(map(self._of_train_split, indexes, self._samples.__getitems__(indexes)))

    def direction(self, sample: Sample) -> str:
        """Return the base direction that a sample's line was set in."""
        parts = {part.name: part.recipe for part in self.recipe.mix}
        return base_direction(sample.truth["text"], parts.get(sample.truth.get("part", ""), self.recipe).direction)

    def texts(self) -> Iterator[str]:
        """Yield the lines of the train split that the samples' texts are cut from, each source once."""
        parts = [part.recipe for part in self.recipe.mix] or [self.recipe]
        sources = {(part.text, part.lexicon, part.column): part for part in parts if not part.pattern}
        for corpus in (Corpus(part.for_corpus()) for part in sources.values()):
            count = corpus.count(0)
            yield from (corpus.get(number, 0)[0] for number in range(0, count, count // _MOST_LINES + 1))

    def _of_train_split(self, index: int, drawn: Sample) -> Sample:
        # A text too short to fill every split is assigned in another order.
        for sample in chain([drawn], map(self._samples.__getitem__, range(index + 1, index + 50))):
            if sample.truth["split"] == "train":
                return _in_grey(sample)
        raise InputError("the text is too short: none of it falls in the train split")


def _in_grey(sample: Sample) -> Sample:
    """Return it as a recognizer is given it."""
    if sample.image.ndim == 2:
        return sample
    return Sample(dark_on_light(cv2.cvtColor(sample.image, cv2.COLOR_RGB2GRAY)), sample.truth, sample.mask)

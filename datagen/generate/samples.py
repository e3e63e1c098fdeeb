"""Draws a recipe's samples in memory, by index."""

import operator
from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import get_args

from datagen.core.batches import collector_paused
from datagen.core.errors import InputError, suggest
from datagen.core.sample import SPLITS, Sample
from datagen.core.truth import Detail
from datagen.generate.kinds.catalogue import open_kind
from datagen.generate.recipe.recipe import Recipe

_BATCH = 64
_TRAINERS_BATCH = 16  # whoever asks for so many at once will ask again


class Samples:
    """The samples that `render` would write for a recipe, drawn on demand.

    It is a map-style dataset for PyTorch's `DataLoader`, with forked or spawned workers. Less truth is faster, and the
    images are the same: with `truth="lines"` lines have no words or letters, and with `truth="text"` there are
    no `lines`. With `split`, it holds only that split's samples, in their order.
    """

    def __init__(self, recipe: Recipe, truth: Detail = "all", *, split: str | None = None) -> None:
        if truth not in get_args(Detail):
            raise InputError(f'truth is "all", "lines" or "text", not {truth!r}')
        if split is not None and split not in SPLITS:
            raise InputError(f"unknown split {split!r}. {suggest(split, SPLITS)}")
        self.recipe, self._has_lines = recipe, truth != "text"
        with collector_paused():
            self._kind = open_kind(recipe)
        self._kind.limit_truth(truth)
        # The order of splits repeats, so one period's places of the split are all that is kept.
        kind = self._kind
        self._period = min(kind.split_period(), kind.count) if split else 1
        self._places = array("q", (at for at in range(self._period) if not split or kind.split_of(at) == split))
        periods, rest = divmod(kind.count, self._period)
        self._count = periods * len(self._places) + bisect_left(self._places, rest)
        if not self._count:
            raise InputError(f"the recipe has no sample in {split}: see its `splits` and `count`")

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Sample:
        return self.__getitems__([operator.index(index)])[0]

    def __iter__(self) -> Iterator[Sample]:
        for start in range(0, len(self), _BATCH):
            yield from self._draw(range(len(self))[start : start + _BATCH])

    def __getitems__(self, indexes: Sequence[int]) -> list[Sample]:
        """Return a batch, which is drawn faster than its samples one by one. PyTorch's `DataLoader` calls this."""
        if len(indexes) >= _TRAINERS_BATCH:
            self._kind.expect_all()
        with collector_paused():
            return list(self._draw([range(len(self))[index] for index in indexes]))

    def _draw(self, indexes: Sequence[int]) -> Iterator[Sample]:
        """Yield the samples at these indexes. Large ones are drawn only as they are asked for."""
        places = (divmod(index, len(self._places)) for index in indexes)
        in_recipe = [periods * self._period + self._places[place] for periods, place in places]
        drawing = self._kind.draw_all(in_recipe, Counter())
        for _ in indexes:
            with collector_paused():
                sample = next(drawing)
            if not self._has_lines:
                sample.truth.pop("lines", None)
            yield sample

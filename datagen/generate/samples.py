"""Drawing a recipe's samples in memory, by index."""

import operator
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal

from datagen.core.batches import collector_paused
from datagen.core.errors import InputError
from datagen.core.sample import Sample
from datagen.generate.kinds.catalogue import open_kind
from datagen.generate.recipe.recipe import Recipe

_BATCH = 64
_TRAINERS_BATCH = 16  # whoever asks for so many at once will ask again


class Samples:
    """The samples that `render` would write for a recipe, drawn on demand.

    It is a map-style dataset for PyTorch's `DataLoader`, with forked or spawned workers. With `truth="text"` the images
    are the same, and their truth has no `lines`, which saves finding the boxes.
    """

    def __init__(self, recipe: Recipe, truth: Literal["all", "text"] = "all") -> None:
        if truth not in ("all", "text"):
            raise InputError(f'truth is "all" or "text", not {truth!r}')
        self.recipe, self._has_lines = recipe, truth == "all"
        with collector_paused():
            self._kind = open_kind(recipe)
        if not self._has_lines:
            self._kind.skip_lines()

    def __len__(self) -> int:
        return self._kind.count

    def __getitem__(self, index: int) -> Sample:
        return self.__getitems__([operator.index(index)])[0]

    def __iter__(self) -> Iterator[Sample]:
        for start in range(0, len(self), _BATCH):
            yield from self._draw(range(len(self))[start : start + _BATCH])

    def __getitems__(self, indexes: Sequence[int]) -> list[Sample]:
        """PyTorch's way to ask for a batch, which is drawn faster than its samples one by one."""
        if len(indexes) >= _TRAINERS_BATCH:
            self._kind.expect_all()
        with collector_paused():
            return list(self._draw([range(len(self))[index] for index in indexes]))

    def _draw(self, indexes: Sequence[int]) -> Iterator[Sample]:
        """Large samples are drawn only as they are asked for."""
        drawing = self._kind.draw_all(indexes, Counter())
        for _ in indexes:
            with collector_paused():
                sample = next(drawing)
            if not self._has_lines:
                sample.truth.pop("lines", None)
            yield sample

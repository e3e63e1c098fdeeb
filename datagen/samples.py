"""Samples by index, drawn in memory."""

import operator
from collections import Counter
from collections.abc import Iterator, Sequence

from datagen.kinds.catalogue import open_kind
from datagen.recipe.recipe import Recipe
from datagen.sample import Sample

_BATCH = 64


class Samples:
    """The samples that `render` would write for a recipe, drawn on demand.

    It is a map-style dataset for PyTorch's `DataLoader`, with forked or spawned workers.
    """

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self._kind = open_kind(recipe)

    def __len__(self) -> int:
        return self._kind.count

    def __getitem__(self, index: int) -> Sample:
        return self._kind.draw(range(len(self))[operator.index(index)], Counter())

    def __iter__(self) -> Iterator[Sample]:
        for start in range(0, len(self), _BATCH):
            yield from self._kind.draw_all(range(len(self))[start : start + _BATCH], Counter())

    def __getitems__(self, indexes: Sequence[int]) -> list[Sample]:
        """PyTorch's way to ask for a batch, which is drawn faster than its samples one by one."""
        return list(self._kind.draw_all([range(len(self))[index] for index in indexes], Counter()))

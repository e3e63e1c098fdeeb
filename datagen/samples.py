"""Samples by index, drawn in memory."""

import operator
from collections import Counter
from collections.abc import Iterator

from datagen.kinds.catalogue import open_kind
from datagen.recipe import Recipe
from datagen.sample import Sample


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
        return map(self.__getitem__, range(len(self)))

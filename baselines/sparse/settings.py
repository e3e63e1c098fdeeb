"""Check the recognizer's options, which its model keeps; docs/baselines/sparse.md explains each."""

from dataclasses import dataclass

from datagen.core.errors import InputError

SIDE = 32  # of the square that a letter is fitted to
_MAX_FEATURES, _MAX_UNREDUCED = 20_000, 5_000
_LIMITS = {
    "patch": (2, SIDE),
    "window": (2, SIDE),
    "stride": (1, 8),
    "first": (1, 2_000),
    "second": (1, 2_000),
    "sparsity": (1, 16),
    "cells": (1, 6),
    "components": (0, 2_000),
}


@dataclass(frozen=True)
class SparseSettings:
    """The options of `sparse`."""

    patch: int
    window: int
    stride: int
    first: int
    second: int
    sparsity: int
    scaling: bool
    kmeans: bool
    ranking: bool
    cells: int
    components: int
    c: float

    def __post_init__(self) -> None:
        for name, (low, high) in _LIMITS.items():
            value = getattr(self, name)
            if not (isinstance(value, int) and low <= value <= high):
                raise InputError(f"{name} must be a whole number from {low} to {high}")
        if self.window < self.patch:
            raise InputError("window must be at least as large as patch")
        if not 0 < self.c <= 1e6:
            raise InputError("c must be above 0, and a million at most")
        most = _MAX_FEATURES if self.components else _MAX_UNREDUCED
        if self.feature_count(self.first, self.second) > most:
            raise InputError(f"these settings give over {most:,} features: lower cells, first or second")

    def feature_count(self, first: int, second: int) -> int:
        """Return how many features a letter has when the layers have so many templates."""
        return second if self.cells == 1 else first * self.cells**2 + second * (self.cells // 2) ** 2

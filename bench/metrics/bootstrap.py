"""Computes metrics and their percentile bootstrap intervals, by resampling the test samples."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from datagen.core.arrays import Indexes

Counts = NDArray[np.int64]
Values = NDArray[np.float64]
Members = Indexes | slice  # of the test samples

ALL = slice(None)
RESAMPLES = 1_000


class Metric:
    """A metric that can be computed on any resample. Samples with equal counts share a group, to resample faster.

    `formula(weights, groups)` gets, for each resample, how often each of `groups` was drawn. It
    returns one value a resample, or NaN where there is nothing to measure.
    """

    def __init__(self, groups: Indexes, formula: Callable[[Counts, Indexes], Values]) -> None:
        self.groups, self.formula = groups, formula

    def value(self, subset: Members = ALL) -> float:
        """Return the metric of the samples as they are."""
        groups, sizes = np.unique(self.groups[subset], return_counts=True)
        return float(self.formula(sizes[None], groups)[0])

    def bootstrap(self, rng: np.random.Generator, subset: Members = ALL) -> Values:
        """Return the metric of each resample, or only NaN if one sample is all that there is to draw from."""
        if self._samples_that_count(subset) < 2:
            return np.full(RESAMPLES, np.nan)
        groups, sizes = np.unique(self.groups[subset], return_counts=True)
        step = min(max(2_000_000 // len(groups), 1), RESAMPLES)  # bounds the memory
        draws = (rng.multinomial(sizes.sum(), sizes / sizes.sum(), step) for _ in range(0, RESAMPLES, step))
        return np.concatenate([self.formula(weights, groups) for weights in draws])[:RESAMPLES]

    def _samples_that_count(self, subset: Members) -> int:
        return len(self.groups[subset])


class Ratio(Metric):
    """The sum of the samples' numerators over the sum of their denominators."""

    def __init__(self, numerators: ArrayLike, denominators: ArrayLike, empty: float = np.nan) -> None:
        self.numerators, self.denominators = np.asarray(numerators, np.int64), np.asarray(denominators, np.int64)
        _, first, groups = np.unique(self.numerators << 32 | self.denominators, return_index=True, return_inverse=True)

        def formula(weights: Counts, drawn: Indexes) -> Values:
            return divide(weights @ self.numerators[first[drawn]], weights @ self.denominators[first[drawn]], empty)

        super().__init__(groups, formula)

    def _samples_that_count(self, subset: Members) -> int:
        return int(np.count_nonzero(self.denominators[subset]))


def divide(numerators: Counts | Values, denominators: Counts | Values, empty: float = np.nan) -> Values:
    """Return the quotients, with `empty` where a denominator is 0."""
    out = np.full(np.shape(numerators), empty, np.float64)
    return np.divide(numerators, denominators, out=out, where=denominators > 0)


def confidence_interval(resampled: Values) -> list[float] | None:
    """Return the central 95% of resampled values, or None if all are NaN."""
    known = np.sort(resampled[~np.isnan(resampled)])
    tail = len(known) // 40
    return [float(known[tail]), float(known[-1 - tail])] if len(known) else None

"""A figure that can be computed on any resampling of the test samples, and its bootstrap interval."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from datagen.sample import Record

Array = NDArray[Any]
RESAMPLES = 1_000


class Figure:
    """Samples that count alike share a code, so a resampling costs one draw a code and not one a sample.

    `formula(weights, codes)` gets, for each resampling, how often each of `codes` was drawn. It
    returns one value a resampling, or NaN where there is nothing to measure.
    """

    def __init__(self, codes: Array, formula: Callable[[Array, Array], Array]) -> None:
        self.codes, self.formula = codes, formula

    def value(self, subset: Array | slice = slice(None)) -> float:
        codes, counts = np.unique(self.codes[subset], return_counts=True)
        return float(self.formula(counts[None], codes)[0])

    def resample(self, rng: np.random.Generator, subset: Array | slice = slice(None)) -> Array:
        codes, counts = np.unique(self.codes[subset], return_counts=True)
        step = min(max(2_000_000 // len(codes), 1), RESAMPLES)  # bounds the memory
        draws = (rng.multinomial(counts.sum(), counts / counts.sum(), step) for _ in range(0, RESAMPLES, step))
        return np.concatenate([self.formula(weights, codes) for weights in draws])


class Ratio(Figure):
    """The sum of the samples' parts over the sum of their wholes."""

    def __init__(self, parts: ArrayLike, wholes: ArrayLike, empty: float = np.nan) -> None:
        self.parts, self.wholes = np.asarray(parts, np.int64), np.asarray(wholes, np.int64)
        _, first, codes = np.unique(self.parts << 32 | self.wholes, return_index=True, return_inverse=True)

        def formula(weights: Array, drawn: Array) -> Array:
            return divide(weights @ self.parts[first[drawn]], weights @ self.wholes[first[drawn]], empty)

        super().__init__(codes, formula)


@dataclass
class Tally:
    """What a task's metric makes of all samples."""

    figures: dict[str, Figure]
    forms: dict[str, dict[str, Figure]] = field(default_factory=dict)  # counted by letter, within the samples
    details: Record = field(default_factory=dict)


def divide(parts: Array, wholes: Array, empty: float = np.nan) -> Array:
    return np.divide(parts, wholes, out=np.full(np.shape(parts), empty, np.float64), where=wholes > 0)


def interval(values: Array) -> list[float] | None:
    """Return the central 95% of resampled values."""
    known = np.sort(values[~np.isnan(values)])
    tail = len(known) // 40
    return [float(known[tail]), float(known[-1 - tail])] if len(known) else None

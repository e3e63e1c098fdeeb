"""Tests whether a ratio differs between two runs on the same samples, by permuting their outcomes."""

import numpy as np

from bench.metrics.bootstrap import Counts, Values, divide

_PERMUTATIONS = 20_000


def paired_p_value(old: list[list[int]], new: list[list[int]], rising: bool) -> float:
    """Return the chance of so great a rise, or fall, of a ratio if each sample's two outcomes could be swapped.

    Each side is the samples' numerators, then their denominators. For right-or-wrong outcomes this is
    McNemar's exact test, one-sided.
    """
    first, second = np.array(old).T, np.array(new).T
    steps = second - first
    steps, counts = np.unique(steps[steps.any(axis=1)], axis=0, return_counts=True)

    def gain(swapped: Counts) -> Values:
        before, after = first.sum(axis=0) + swapped @ steps, second.sum(axis=0) - swapped @ steps
        difference = divide(after[:, 0], after[:, 1], 0) - divide(before[:, 0], before[:, 1], 0)
        return difference if rising else -difference

    rng, batch = np.random.default_rng(0), 500
    observed = gain(np.zeros((1, len(steps)), np.int64))[0] - 1e-12
    draws = (rng.binomial(counts, 0.5, (batch, len(steps))) for _ in range(_PERMUTATIONS // batch))
    return float(1 + sum((gain(swapped) >= observed).sum() for swapped in draws)) / (1 + _PERMUTATIONS)

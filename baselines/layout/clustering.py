"""Group things by the scores of their pairs."""

import numpy as np

from baselines.shared.arrays import Floats, Scores


def clusters(likeness: Floats, least: float = 0.5) -> list[list[int]]:
    """Return groups of indexes, merged for as long as two groups' mean likeness is above `least` (average linkage)."""
    groups = {number: [number] for number in range(len(likeness))}
    means = (likeness + likeness.T) / 2
    np.fill_diagonal(means, -np.inf)
    best = means.max(axis=1, initial=-np.inf)  # no less than each row's largest, which merging never raises
    while len(groups) > 1 and best[first := int(best.argmax())] > least:
        second = int(means[first].argmax())
        if means[first, second] == best[first]:
            sizes = len(groups[first]), len(groups[second])
            means[first] = means[:, first] = (sizes[0] * means[first] + sizes[1] * means[second]) / sum(sizes)
            means[second] = means[:, second] = best[second] = -np.inf
            groups[first] += groups.pop(second)
        best[first] = means[first].max()
    return sorted(map(sorted, groups.values()))


def between(scores: Scores, groups: list[list[int]]) -> Floats:
    """Return the mean score from each group to each other."""
    order, sizes = np.concatenate(groups), np.array([len(group) for group in groups])
    starts = sizes.cumsum() - sizes
    sums = np.add.reduceat(np.add.reduceat(scores[np.ix_(order, order)], starts, axis=0), starts, axis=1)
    means: Floats = sums / np.outer(sizes, sizes)
    return means

"""Hold candidate letters as a structured array, and merge neighbouring detections of one letter."""

import numpy as np
from numpy.typing import NDArray

from baselines.shared.arrays import Floats, Integers
from datagen.core.compiled import compiled

SIGNS = ("0 none", "1 above", "2 above", "3 above", "1 below", "2 below", "hamza above", "hamza below", "madda")
LETTER = np.dtype(
    [
        ("body", int),  # an index of DOTLESS_LABELS
        ("score", float),  # from 0 to 1
        ("anchor", float, 2),
        ("em", float),
        ("box", float, 4),
        ("signs", float, len(SIGNS)),  # the higher, the likelier
        ("spaces", float, 2),  # logits that a word starts with it, and that one ends
    ]
)
Candidates = NDArray[np.void]  # of LETTER
CONFIDENT_SCORE = 0.5
_GROUP_RADIUS = 0.15  # in ems
_MAX_SIZE_RATIO = 1.35


def group_detections(letters: Candidates) -> tuple[Candidates, Integers]:
    """Average each letter's neighbouring detections, under the best one's score. Also return their numbers."""
    letters = letters[np.argsort(letters["anchor"][:, 1], kind="stable")]
    columns = (np.ascontiguousarray(each) for each in (letters["body"], *letters["anchor"].T, letters["em"]))
    leaders = _leaders(np.argsort(-letters["score"], kind="stable"), *columns)
    heads, groups, counts = np.unique(leaders, return_inverse=True, return_counts=True)
    merged, weights = letters[heads], letters["score"] ** 2
    weights /= np.bincount(groups, weights)[groups]
    for name in ("anchor", "em", "box", "signs", "spaces"):
        merged[name] = 0
        np.add.at(merged[name], groups, (letters[name].T * weights).T)
    return merged, counts


@compiled
def _leaders(best_first: Integers, bodies: Integers, x: Floats, y: Floats, ems: Floats) -> Integers:
    leaders = np.full(len(x), -1)
    for leader in best_first:
        if leaders[leader] >= 0:
            continue
        radius, other = _GROUP_RADIUS * ems[leader], leader
        while other > 0 and y[leader] - y[other - 1] < radius:
            other -= 1
        while other < len(y) and y[other] - y[leader] < radius:
            near = bodies[other] == bodies[leader] and abs(x[other] - x[leader]) < radius
            if near and leaders[other] < 0 and 1 / _MAX_SIZE_RATIO < ems[other] / ems[leader] < _MAX_SIZE_RATIO:
                leaders[other] = leader
            other += 1
    return leaders

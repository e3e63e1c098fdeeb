"""Candidate letters, as a structured array, and the grouping of neighbours."""

import numpy as np

from baselines.cascade.dots import SIGNS
from baselines.compiled import compiled
from datagen.sample import Pixels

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
SURE = 0.5
_REACH = 0.15  # in ems
_SIZE_REACH = 1.35


def group(letters: Pixels) -> tuple[Pixels, Pixels]:
    """Average each letter's neighbouring finds, under the best one's score. Also return how many each had."""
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
def _leaders(best_first: Pixels, bodies: Pixels, x: Pixels, y: Pixels, ems: Pixels) -> Pixels:
    leaders = np.full(len(x), -1)
    for leader in best_first:
        if leaders[leader] >= 0:
            continue
        reach, other = _REACH * ems[leader], leader
        while other > 0 and y[leader] - y[other - 1] < reach:
            other -= 1
        while other < len(y) and y[other] - y[leader] < reach:
            near = bodies[other] == bodies[leader] and abs(x[other] - x[leader]) < reach
            if near and leaders[other] < 0 and 1 / _SIZE_REACH < ems[other] / ems[leader] < _SIZE_REACH:
                leaders[other] = leader
            other += 1
    return leaders

"""Choose between overlapping detections: find the best chain of candidates along a line, by dynamic programming."""

import numpy as np

from baselines.cascade.letters import Candidates
from baselines.shared.arrays import Floats, Integers
from datagen.arabic.dots import DOTLESS_LABELS

JOINS_PREVIOUS = np.array([label.endswith(("medi", "fina")) for label in DOTLESS_LABELS])
JOINS_NEXT = np.array([label.endswith(("init", "medi")) for label in DOTLESS_LABELS])

_MIN_STEP = 0.12  # ems between the middles of two letters
_LOOK_BACK = 40  # candidates
_BREAK_EVEN_SCORE = 0.4  # the score at which a letter adds nothing
_FREE_OVERLAP, _OVERLAP_COST = 0.45, 1.5  # of the narrower letter's width
_BROKEN_JOIN_COST = 0.4
_JOIN_GAP = 0.15  # ems


def best_chain(letters: Candidates, along: Floats, joining: bool) -> Integers:
    """Return the indexes of the chosen candidates, which are given from right to left.

    With `joining`, a chain pays for each letter that joins a neighbour which does not join it back.
    """
    numbers = np.arange(len(letters))
    before = np.maximum(numbers[:, None] - np.arange(1, _LOOK_BACK + 1), 0)
    widths, ems = letters["box"][:, 2] - letters["box"][:, 0], letters["em"][:, None]
    steps = along[before] - along[:, None]
    overlaps = (widths[before] + widths[:, None]) / 2 - steps
    shares = np.minimum(overlaps / np.maximum(np.minimum(widths[before], widths[:, None]), 1), 1)
    costs = _OVERLAP_COST * np.maximum(shares - _FREE_OVERLAP, 0)
    costs[steps < _MIN_STEP * ems] = np.inf
    backward, forward = (joining * _BROKEN_JOIN_COST * joins[letters["body"]] for joins in (JOINS_PREVIOUS, JOINS_NEXT))
    loose = backward[:, None], forward[before]
    costs += np.where(overlaps > -_JOIN_GAP * ems, abs(loose[0] - loose[1]), loose[0] + loose[1])

    gains = letters["score"] - _BREAK_EVEN_SCORE
    totals, backpointers = np.zeros(len(letters)), np.full(len(letters), -1)
    far_total, far = 0.0, -1  # the best chain that ends beyond the look back
    for number in numbers.tolist():
        if (old := number - _LOOK_BACK - 1) >= 0 and totals[old] - forward[old] > far_total:
            far_total, far = totals[old] - forward[old], old
        options = totals[before[number]] - costs[number]
        best, restart = options.argmax(), far_total - backward[number]
        totals[number] = gains[number] + max(options[best], restart)
        backpointers[number] = before[number, best] if options[best] > restart else far
    chain = [int((totals - forward).argmax())]
    while backpointers[chain[-1]] >= 0:
        chain.append(backpointers[chain[-1]])
    return np.array(chain[::-1])

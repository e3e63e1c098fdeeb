"""The paper's edit distance between strings of directions, from one string to many at once."""

from collections.abc import Sequence

import numpy as np
from numba import uint8

from baselines.compiled import compiled
from baselines.strokes.directions import LONGEST
from datagen.sample import Pixels

_GAP = 2
_BLOCK = 256  # strings matched side by side, a byte each, so that a row of the table stays in the fastest cache


class Strings:
    """Strings of up to `LONGEST` directions, laid out for the processor's vector instructions."""

    def __init__(self, strings: Sequence[Pixels]) -> None:
        self.count = len(strings)
        padded = -(-self.count // _BLOCK) * _BLOCK
        directions, lengths = np.zeros((padded, LONGEST), np.uint8), np.zeros(padded, np.uint8)
        for number, string in enumerate(strings):
            directions[number, : len(string)], lengths[number] = string, len(string)
        self.blocks = np.ascontiguousarray(directions.reshape(-1, _BLOCK, LONGEST).transpose(0, 2, 1))
        self.lengths = lengths.reshape(-1, _BLOCK)

    def distances(self, string: Pixels) -> Pixels:
        """Return the distance to each: a substitution costs the eighths of a turn between the two, and a gap 2."""
        if len(string) > LONGEST:
            raise ValueError(f"a string has {LONGEST} directions at most")
        return _distances(np.ascontiguousarray(string, np.uint8), self.blocks, self.lengths).ravel()[: self.count]


@compiled
def _distances(string: Pixels, blocks: Pixels, lengths: Pixels) -> Pixels:
    found = np.empty(lengths.shape, np.uint8)
    above, row = np.empty((LONGEST + 1, _BLOCK), np.uint8), np.empty((LONGEST + 1, _BLOCK), np.uint8)
    costs = np.empty((8, LONGEST, _BLOCK), np.uint8)
    for block in range(len(blocks)):
        longest = lengths[block].max()
        for direction in range(8):
            for j in range(longest):
                for lane in range(_BLOCK):
                    turn = uint8(uint8(direction - blocks[block, j, lane]) & uint8(7))
                    costs[direction, j, lane] = min(turn, uint8(8 - turn))
        for j in range(longest + 1):
            row[j] = _GAP * j
        for i in range(len(string)):
            above, row = row, above
            row[0] = _GAP * (i + 1)
            cost = costs[string[i] & 7]
            for j in range(longest):
                for lane in range(_BLOCK):
                    gap = uint8(min(above[j + 1, lane], row[j, lane]) + _GAP)
                    row[j + 1, lane] = min(uint8(above[j, lane] + cost[j, lane]), gap)
        for lane in range(_BLOCK):
            found[block, lane] = row[lengths[block, lane], lane]
    return found

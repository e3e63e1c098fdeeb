"""Turn paths into Freeman chain codes, and compute the paper's edit distance from one code to many at once.

A code is a string of 8 directions: 0 is rightwards, 2 up, 4 leftwards and 6 down.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from numba import uint8

from baselines.shared.arrays import Floats, Integers, Symbols
from datagen.core.arrays import Points
from datagen.core.compiled import compiled

_GAP_COST = 2
_BLOCK = 256  # strings matched side by side, a byte each, so that a row of the table stays in the fastest cache


MAX_LENGTH = 60  # so that no distance overflows a byte
_TOLERANCE = 0.04  # of the path's extent


def even_steps(path: Points, steps: int) -> Symbols:
    """Return the directions of equally long steps, so that a long stroke counts for more than a short one."""
    moves = path[1:] - path[:-1]
    along = np.concatenate(([0], np.hypot(moves[:, 0], moves[:, 1]).cumsum()))
    at = np.arange(steps + 1) * (along[-1] / steps)
    return _directions(np.interp(at, along, path[:, 0]), np.interp(at, along, path[:, 1]))


def turns(path: Points) -> Symbols:
    """Return one direction for each straight stroke of the simplified path, as in the paper's examples."""
    tolerance = _TOLERANCE * float(np.ptp(path, axis=0).max())
    corners = cv2.approxPolyDP(path.astype(np.float32), tolerance, False).reshape(-1, 2)
    string = _directions(corners[:, 0], corners[:, 1])
    directions: Symbols = string[np.diff(string.astype(int), prepend=-1) != 0][:MAX_LENGTH]
    return directions


def _directions(x: Floats, y: Floats) -> Symbols:
    return (np.rint(np.arctan2(y[:-1] - y[1:], x[1:] - x[:-1]) * (4 / np.pi)) % 8).astype(np.uint8)


class ChainCodes:
    """Strings of up to `MAX_LENGTH` directions, laid out for the processor's vector instructions."""

    def __init__(self, strings: Sequence[Symbols]) -> None:
        self.count = len(strings)
        padded = -(-self.count // _BLOCK) * _BLOCK
        directions, lengths = np.zeros((padded, MAX_LENGTH), np.uint8), np.zeros(padded, np.uint8)
        for number, string in enumerate(strings):
            directions[number, : len(string)], lengths[number] = string, len(string)
        self.blocks = np.ascontiguousarray(directions.reshape(-1, _BLOCK, MAX_LENGTH).transpose(0, 2, 1))
        self.lengths = lengths.reshape(-1, _BLOCK)

    def distances(self, string: Symbols) -> Integers:
        """Return the distance to each: a substitution costs the eighths of a turn between the two, and a gap 2."""
        if len(string) > MAX_LENGTH:
            raise ValueError(f"a string has {MAX_LENGTH} directions at most")
        return _distances(np.ascontiguousarray(string, np.uint8), self.blocks, self.lengths).ravel()[: self.count]


@compiled
def _distances(string: Symbols, blocks: Symbols, lengths: Integers) -> Integers:
    found = np.empty(lengths.shape, np.uint8)
    above, row = np.empty((MAX_LENGTH + 1, _BLOCK), np.uint8), np.empty((MAX_LENGTH + 1, _BLOCK), np.uint8)
    costs = np.empty((8, MAX_LENGTH, _BLOCK), np.uint8)
    for block in range(len(blocks)):
        longest = lengths[block].max()
        for direction in range(8):
            for j in range(longest):
                for lane in range(_BLOCK):
                    turn = uint8(uint8(direction - blocks[block, j, lane]) & uint8(7))
                    costs[direction, j, lane] = min(turn, uint8(8 - turn))
        for j in range(longest + 1):
            row[j] = _GAP_COST * j
        for i in range(len(string)):
            above, row = row, above
            row[0] = _GAP_COST * (i + 1)
            cost = costs[string[i] & 7]
            for j in range(longest):
                for lane in range(_BLOCK):
                    gap = uint8(min(above[j + 1, lane], row[j, lane]) + _GAP_COST)
                    row[j + 1, lane] = min(uint8(above[j, lane] + cost[j, lane]), gap)
        for lane in range(_BLOCK):
            found[block, lane] = row[lengths[block, lane], lane]
    return found

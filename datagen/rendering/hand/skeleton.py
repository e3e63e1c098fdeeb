"""Thins ink to lines one pixel wide, and cuts those into branches. Points are (x, y)."""

from collections import Counter
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Coverage

Point = tuple[int, int]
Branch = list[Point]
NeighbourCodes = NDArray[np.uint8]
LookupTable = NDArray[np.uint8]

# Bit n of a pixel's code is its neighbour at _STEPS[n]: east first, then anticlockwise.
_STEPS = ((1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1), (0, 1), (1, 1))
_BITS = np.array([[8, 4, 2], [16, 0, 1], [32, 64, 128]], np.float32)


def thin(ink: Coverage) -> Coverage:
    """Return the skeleton of an image of 0 and 1, by Guo and Hall's algorithm (1989), which keeps loops and dots."""
    skeleton, before = ink, -1
    while (left := cv2.countNonZero(skeleton)) != before:
        before = left
        for stays in _stays():
            skeleton = cv2.bitwise_and(skeleton, cv2.LUT(_codes(skeleton), stays))
    return skeleton


def branches_of(skeleton: Coverage) -> list[Branch]:
    """Return the runs of pixels between tips and forks. A loop ends where it starts; a lone pixel is a branch."""
    rows, columns = np.nonzero(skeleton)
    steps = _links()
    pixels = zip(columns.tolist(), rows.tolist(), _codes(skeleton)[rows, columns].tolist(), strict=True)
    links = {(x, y): [(x + dx, y + dy) for dx, dy in steps[code]] for x, y, code in pixels}
    nodes = dict.fromkeys(point for point, others in links.items() if len(others) != 2)
    branches = [[point] for point in nodes if not links[point]]
    # What is left once the nodes are done is bare rings, each of which starts at its top.
    for start in (*nodes, *links):
        while links[start]:
            branch = [start]
            while len(branch) == 1 or (branch[-1] not in nodes and branch[-1] != start):
                point = links[branch[-1]].pop()
                links[point].remove(branch[-1])
                branch.append(point)
            branches.append(branch)
    return branches


def prune(branches: list[Branch], shortest: float) -> list[Branch]:
    """Drop the spurs, of fewer than `shortest` pixels, that thinning grows at corners and blunt ends."""
    meeting = degrees(branches)

    def is_spur(branch: Branch) -> bool:
        return len(branch) < shortest and (meeting[branch[0]] == 1) != (meeting[branch[-1]] == 1)

    return [branch for branch in branches if not is_spur(branch)] or [max(branches, key=len)]


def degrees(branches: list[Branch]) -> Counter[Point]:
    """Count the branches that meet at each node: 1 at a tip."""
    return Counter(point for branch in branches for point in (branch[0], branch[-1]))


def _codes(ink: Coverage) -> NeighbourCodes:
    return cv2.filter2D(ink, -1, _BITS, borderType=cv2.BORDER_CONSTANT)


@cache
def _stays() -> tuple[LookupTable, LookupTable]:
    """For each of the two passes, whether a pixel with a given code stays."""
    around = (np.arange(256) >> np.arange(8)[:, None] & 1).astype(bool)
    sides, corners = around[0::2], around[1::2]
    next_sides = np.roll(sides, -1, axis=0)
    pieces = (~sides & (corners | next_sides)).sum(axis=0)
    neighbours = np.minimum((sides | corners).sum(axis=0), (corners | next_sides).sum(axis=0))
    deletable = (pieces == 1) & (neighbours >= 2) & (neighbours <= 3)
    first = (around[1] | around[2] | ~around[7]) & around[0]
    second = (around[5] | around[6] | ~around[3]) & around[4]
    return (~deletable | first).astype(np.uint8), (~deletable | second).astype(np.uint8)


@cache
def _links() -> list[list[Point]]:
    """For each code, the steps to linked neighbours. No diagonal cuts a corner, or each corner would be a loop."""
    return [
        [
            step
            for bit, step in enumerate(_STEPS)
            if code >> bit & 1 and not (bit % 2 and (code >> bit - 1 & 1 or code >> (bit + 1) % 8 & 1))
        ]
        for code in range(256)
    ]

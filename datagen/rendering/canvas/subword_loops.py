"""Holds the compiled loops of `subwords`. Each takes the points of a line's outlines, and the sub-word of each."""

import numpy as np

from datagen.core.arrays import Indexes, Numbers, Points
from datagen.core.compiled import compiled


@compiled
def extents(points: Points, owners: Indexes, count: int, axis: int) -> tuple[Numbers, Numbers]:
    """Return where each sub-word's ink starts and ends along an axis."""
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    for at in range(len(points)):
        owner, place = np.uintp(owners[at]), points[at, axis]
        if place - 0.5 < low[owner]:
            low[owner] = place - 0.5
        if place + 0.5 > high[owner]:
            high[owner] = place + 0.5
    return low, high


@compiled
def transform(points: Points, owners: Indexes, matrices: Numbers, moves: Numbers) -> None:
    """Move each sub-word's points by its 2 × 3 matrix of `moves`, and add that to its `matrices`."""
    for at in range(len(points)):
        owner, x, y = np.uintp(owners[at]), points[at, 0], points[at, 1]
        points[at, 0] = moves[owner, 0, 0] * x + moves[owner, 0, 1] * y + moves[owner, 0, 2]
        points[at, 1] = moves[owner, 1, 0] * x + moves[owner, 1, 1] * y + moves[owner, 1, 2]
    for number in range(len(matrices)):
        matrix, move = matrices[number], moves[number]
        for column in range(3):
            x, y = matrix[0, column], matrix[1, column]
            matrix[0, column] = move[0, 0] * x + move[0, 1] * y + move[0, 2] * (column == 2)
            matrix[1, column] = move[1, 0] * x + move[1, 1] * y + move[1, 2] * (column == 2)


@compiled
def respacing(
    points: Points, owners: Indexes, signs_at_gap: Indexes, least: Numbers, most: Numbers, overlap: float, band: float
) -> Numbers:
    """Return the shift of each sub-word that keeps every gap between its `least` and `most`.

    A gap between letters is measured along rows `band` pixels high, and one beside a sign between the boxes.
    """
    count = len(least) + 1
    left, right = extents(points, owners, count, 0)
    starts, ends = _profiles(points, owners, count, band)
    shifts, skyline = np.zeros(count), ends[0]
    for before in range(count - 1):
        after = before + 1
        gap = between = left[after] - right[before]
        if not signs_at_gap[before]:
            gap = np.inf
            for row in range(1, len(skyline) - 1):
                start = min(starts[after, row - 1], starts[after, row], starts[after, row + 1])
                gap = min(gap, start - skyline[row] + shifts[before])
        room = between + overlap * min(right[after] - left[after], right[before] - left[before])
        # Parting also undoes any move that took a sub-word's middle past its neighbour's.
        advance = (left[after] + right[after] - left[before] - right[before]) / 2
        opening = least[before] - min(gap, advance)
        closing = max(min(gap - most[before], room), 0) if most[before] < np.inf else 0
        shifts[after] = shifts[before] + round(opening if opening > 0 else -closing)
        for row in range(len(skyline)):
            skyline[row] = max(skyline[row], ends[after, row] + shifts[after])
    return shifts


@compiled
def _profiles(points: Points, owners: Indexes, count: int, band: float) -> tuple[Numbers, Numbers]:
    """Return where each sub-word's ink starts and ends in each row, with a blank row above and below."""
    top, bottom = np.inf, -np.inf
    for at in range(len(points)):
        top, bottom = min(top, points[at, 1]), max(bottom, points[at, 1])
    rows_a_pixel = 1 / band
    shape = count, int((bottom - top) * rows_a_pixel) + 3
    starts, ends = np.full(shape, np.inf), np.full(shape, -np.inf)
    for at in range(len(points)):
        cell, x = (np.uintp(owners[at]), np.uintp(int((points[at, 1] - top) * rows_a_pixel) + 1)), points[at, 0]
        starts[cell], ends[cell] = min(starts[cell], x - 0.5), max(ends[cell], x + 0.5)
    return starts, ends

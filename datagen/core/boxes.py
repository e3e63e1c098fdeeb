"""Combines boxes, which are x0, y0, x1, y1 in pixels, end exclusive."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

Number = TypeVar("Number", bound=float)
Rect = tuple[int, int, int, int]


def union(boxes: Iterable[Sequence[Number]]) -> tuple[Number, Number, Number, Number]:
    """Return the smallest box that holds all the boxes."""
    x0, y0, x1, y1 = zip(*boxes, strict=True)
    return min(x0), min(y0), max(x1), max(y1)


def corners(box: Sequence[Number]) -> list[list[Number]]:
    """Return the box as a polygon, clockwise from its top left."""
    x0, y0, x1, y1 = box
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    """Return whether two boxes share any area."""
    return all(one[axis] < other[axis + 2] and other[axis] < one[axis + 2] for axis in (0, 1))

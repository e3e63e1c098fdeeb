"""Combines boxes, which are x0, y0, x1, y1 in pixels, end exclusive."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from datagen.core.arrays import Boxes, Indexes

Number = TypeVar("Number", bound=float)

_FAR_CORNER_NEGATED = np.array([1, 1, -1, -1])


def union(boxes: Iterable[Sequence[Number]]) -> tuple[Number, Number, Number, Number]:
    """Return the smallest box that holds all the boxes."""
    x0, y0, x1, y1 = zip(*boxes, strict=True)
    return min(x0), min(y0), max(x1), max(y1)


def unions(boxes: Boxes, firsts: Sequence[int] | Indexes) -> Boxes:
    """Return the union of each stretch of boxes, from one of `firsts` to the next."""
    if len(firsts) == len(boxes):
        return boxes
    joined: Boxes = np.minimum.reduceat(boxes * _FAR_CORNER_NEGATED, firsts) * _FAR_CORNER_NEGATED
    return joined


def corners(box: Sequence[Number]) -> list[list[Number]]:
    """Return the box as a polygon, clockwise from its top left."""
    x0, y0, x1, y1 = box
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def overlap(one: Sequence[float], other: Sequence[float]) -> bool:
    """Return whether two boxes share any area."""
    return all(one[axis] < other[axis + 2] and other[axis] < one[axis + 2] for axis in (0, 1))

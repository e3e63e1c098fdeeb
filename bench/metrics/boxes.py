"""Measures how much boxes overlap."""

from collections.abc import Sequence

import numpy as np

from bench.metrics.bootstrap import Values, divide

MIN_IOU = 0.5


def as_boxes(boxes: Sequence[Sequence[float]]) -> Values:
    """Return the boxes as an array with a row of x0, y0, x1, y1 for each."""
    return np.array(boxes, np.float64).reshape(-1, 4)


def areas(boxes: Values) -> Values:
    """Return each box's area."""
    return (boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1])


def intersections(first: Values, second: Values) -> Values:
    """Return the shared area of each pair, as [first, second]."""
    width, height = (
        np.minimum.outer(first[:, axis + 2], second[:, axis + 2]) - np.maximum.outer(first[:, axis], second[:, axis])
        for axis in (0, 1)
    )
    shared: Values = np.maximum(width, 0) * np.maximum(height, 0)
    return shared


def ious(first: Values, second: Values) -> Values:
    """Return the intersection over union of each pair, as [first, second]."""
    shared = intersections(first, second)
    return divide(shared, np.add.outer(areas(first), areas(second)) - shared, 0.0)

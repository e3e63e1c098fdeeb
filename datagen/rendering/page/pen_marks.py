"""Draws what a pen leaves besides words: signatures, ticks, crosses and scribbles. None holds a letter."""

import math
from collections.abc import Sequence
from random import Random
from typing import Literal

import cv2
import numpy as np

from datagen.core.arrays import Coverage, Points

CheckMark = Literal["tick", "cross", "fill"]

_ZOOM = 4
_ROUNDS = 4  # of corner cutting, which turns a few points into a curve
_PIECES = 8  # of a stroke, each with its own pressure
_ZIGZAG = [(at / 9, float(at % 2)) for at in range(10)]
_CHECK_MARKS: dict[CheckMark, list[list[tuple[float, float]]]] = {
    "tick": [[(0, 0.55), (0.3, 1), (0.3, 1), (0.55, 0.45), (1, 0)]],
    "cross": [[(0, 0), (0.5, 0.5), (1, 1)], [(1, 0), (0.5, 0.5), (0, 1)]],
    "fill": [_ZIGZAG, [(y, x) for x, y in _ZIGZAG]],
}


def draw_signature(width: int, height: int, pen: float, rng: Random) -> Coverage:
    """Return a signature of this size, written from the right."""
    strokes, x, tall = [], 0.0, rng.uniform(1.5, 3)
    for _ in range(rng.choice((1, 1, 2, 2, 3))):
        points = [(x, rng.uniform(-tall, 0.5))]
        for step in range(rng.randint(3, 7)):
            size = rng.choice((tall, -tall / 2, tall if step == 0 else 0.8, 0.8, 0.5)) * rng.uniform(0.7, 1.2)
            wide = rng.uniform(0.5, 1.2)
            back = wide * rng.choice((-0.1, 0.1, 0.6, 1.1))  # going back on itself makes a loop
            x -= wide
            points += [(x + wide / 2, 0.2), (x - back, -size), (x + back, -size * rng.uniform(0.8, 1.2)), (x, 0.2)]
        strokes.append(points)
        x -= rng.uniform(0.2, 1)
    for flourish in rng.sample(("under", "through", "around", "tail"), rng.randint(1, 2)):
        low = rng.uniform(0.6, 1.5)
        strokes[-1] += {
            "under": [(x - 1.5, low), (x / 2, low), (rng.uniform(0, 2), low - rng.random())],
            "through": [(x - 1, low), (rng.uniform(0, 3), -low), (x * rng.random(), low)],
            "around": [(x - 2, -tall), (x / 2, -tall * 1.3), (2, -tall), (2, low), (x / 2, low * 1.5), (x, low)],
            "tail": [(x - 1, 0.4), (x - rng.uniform(3, 6), rng.uniform(-1.5, 0.5))],
        }[flourish]
    for _ in range(rng.randint(0, 3)):
        at, level = x * rng.random(), rng.choice((-tall, 1.6))
        strokes.append([(at, level), (at - rng.uniform(0.1, 0.6), level + 0.1)])
    slant, rise = rng.uniform(-0.7, 0.4), rng.uniform(-0.3, 0.1)
    curves = [_smoothed(np.array(points) @ np.array([[1, rise], [slant, 1]])) for points in strokes]
    return _traced(curves, width, height, pen, rng)


def draw_check_mark(mark: CheckMark, width: int, height: int, pen: float, rng: Random | None) -> Coverage:
    """Return a mark of this size: by hand, or without `rng` as it is printed."""
    shaky = [[(x + _shake(rng), y + _shake(rng)) for x, y in points] for points in _CHECK_MARKS[mark]]
    return _traced([_smoothed(np.array(points)) for points in shaky], width, height, pen, rng)


def _shake(rng: Random | None) -> float:
    return rng.uniform(-0.09, 0.09) if rng else 0.0


def _smoothed(points: Points) -> Points:
    for _ in range(_ROUNDS):
        near, far = 0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]
        points = np.concatenate([points[:1], np.stack([near, far], axis=1).reshape(-1, 2), points[-1:]])
    return points


def _traced(curves: Sequence[Points], width: int, height: int, pen: float, rng: Random | None) -> Coverage:
    """Stretch the curves to touch each side of an image, and draw them."""
    points, size = np.concatenate(curves), np.array([width, height]) * _ZOOM
    low, span, edge = points.min(axis=0), np.ptp(points, axis=0), min(pen * _ZOOM / 2, min(size) / 4)
    large = np.zeros(size[::-1], np.uint8)
    for curve in curves:
        fitted = np.rint((curve - low) / span * (size - 2 * edge) + edge).astype(np.int32)
        step = math.ceil(len(fitted) / _PIECES)
        for start in range(0, len(fitted), step):
            thickness = round(pen * _ZOOM * (rng.uniform(0.75, 1.1) if rng else 1))
            cv2.polylines(large, [fitted[start : start + step + 1]], False, 255, max(thickness, 1))
    return cv2.resize(large, (width, height), interpolation=cv2.INTER_AREA)

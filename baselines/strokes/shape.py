"""Trace a letter: find the path and outline of its body, and describe its dots and other secondaries."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from baselines.shared.arrays import Features, Integers
from baselines.shared.ink import INKED, letter_ink
from datagen.core.arrays import Grey, Points
from datagen.rendering.hand.route import route
from datagen.rendering.hand.skeleton import branches_of, prune, thin

_SIDE = 48
_BORDER = 2
_SPECK = 0.15  # of the square of the pen's width
# What a difference of 1 costs, in the units of the edit distance. In order: whether there are secondaries; how
# many; their middle across and down the body; their width and height; their ink; and the body's loops.
WEIGHTS = np.array([8, 3, 6, 12, 20, 20, 15, 3], np.float32)


class TracedLetter(NamedTuple):
    """The path and outline of a letter's body, and the features of its secondaries."""

    path: Points
    outline: Points
    secondaries: Features


def trace(image: Grey) -> TracedLetter | None:
    """Return the traced letter, or None for a blank image.

    The body is the largest piece of ink; dots and hamzas are the others.
    """
    ink = letter_ink(image, _BORDER)
    if ink is None:
        return None
    scale = _SIDE / (max(ink.shape) - 2 * _BORDER)
    size = [max(round(side * scale), 1) for side in ink.shape[::-1]]
    ink = cv2.resize(ink, size, interpolation=cv2.INTER_CUBIC if scale > 1 else cv2.INTER_AREA)
    # Reducing fades a fine line.
    inked = ink > INKED * min(float(ink.max()), 1)
    count, parts, stats, centres = cv2.connectedComponentsWithStats(inked.view(np.uint8))
    if count < 2:
        return None
    areas = stats[:, cv2.CC_STAT_AREA]
    largest = int(areas[1:].argmax()) + 1
    body = (parts == largest).view(np.uint8)
    skeleton = thin(body)
    stroke_width = areas[largest] / cv2.countNonZero(skeleton)
    edges = cv2.findContours(body, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]

    described = np.zeros(len(WEIGHTS), np.float32)
    described[-1] = min(len(edges) - 1, 2)
    if others := [part for part in range(1, count) if part != largest and areas[part] > _SPECK * stroke_width**2]:
        corners, sides, total = stats[others, :2], stats[others, 2:4], areas[others].sum()
        middle = (areas[others] @ centres[others] / total - stats[largest, :2]) / stats[largest, 2:4] - 0.5
        extent = ((corners + sides).max(axis=0) - corners.min(axis=0)) / _SIDE
        described[:-1] = 1, min(len(others), 3), *middle.clip(-1, 1), *extent, np.sqrt(total / areas[largest])
    path = np.array(route(prune(branches_of(skeleton), stroke_width)), np.float64)
    return TracedLetter(path, _from_bottom_left(max(edges, key=cv2.contourArea)[:, 0]), described)


def pen_path(strokes: Sequence[Sequence[Sequence[float]]] | None) -> Points | None:
    """Return the stroke that wrote the body: the first that is at least half as long as the longest."""
    paths = [np.array(stroke, np.float64)[:, :2] for stroke in strokes or () if len(stroke)]
    lengths = [np.linalg.norm(np.diff(path, axis=0), axis=1).sum() for path in paths]
    return next((path for path, length in zip(paths, lengths, strict=True) if 2 * length >= max(lengths)), None)


def _from_bottom_left(edge: Integers) -> Points:
    first = (edge[:, 1] - edge[:, 0]).argmax()
    return np.concatenate((edge[first:], edge[: first + 1])).astype(np.float64)

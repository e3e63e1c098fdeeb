"""Bends, resamples and smooths pen strokes, which are rows of points."""

import math
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator

from datagen.core.arrays import Indexes, Points

_WAVES = 6


class Writing(NamedTuple):
    """A line's strokes, one letter's after another's. Each has two points or more."""

    points: Points
    strokes: Indexes  # the first point of each
    letters: Indexes  # the first stroke of each


def bend(points: Points, rng: Generator, wavelength: float, amount: float) -> Points:
    """Bend the paper and not the path, so that strokes which met or lay on each other still do."""
    waves = rng.normal(0, 2 * math.pi / wavelength / math.sqrt(2), (2, _WAVES))
    heights = rng.normal(0, amount * math.sqrt(2 / _WAVES), (_WAVES, 2))
    # A steep bend would fold the paper, and turn a loop inside out.
    steepness = np.linalg.norm(waves, axis=0) @ np.linalg.norm(heights, axis=1)
    return points + np.sin(points @ waves + rng.uniform(0, 2 * math.pi, _WAVES)) @ heights / max(steepness, 1)


def resample(stroke: Points, step: float) -> Points:
    """Return points along the stroke that are evenly spaced, about `step` apart."""
    along = np.concatenate(([0], np.hypot(*np.diff(stroke, axis=0).T).cumsum()))
    at = np.linspace(0, along[-1], round(along[-1] / step) + 1)
    return np.column_stack((np.interp(at, along, stroke[:, 0]), np.interp(at, along, stroke[:, 1])))


def smooth(stroke: Points, sigma: float) -> Points:
    """Return the stroke with its corners rounded over `sigma` points."""
    return cv2.GaussianBlur(stroke, (1, 2 * math.ceil(3 * sigma) + 1), sigma, borderType=cv2.BORDER_REPLICATE)


def spline(points: Points) -> Points:
    """Return a Catmull-Rom curve through the points. A tangent is as long as its segment, so none overshoots."""
    chords = np.diff(points, axis=0)
    lengths = np.hypot(*chords.T)[:, None] + 1e-9
    ways = np.pad(chords / lengths, ((1, 1), (0, 0)), mode="edge")
    tangents = (ways[:-1] + ways[1:]) / 2
    t = np.linspace(0, 1, 7)[:, None, None]
    curve = points[:-1] + t * t * (3 - 2 * t) * chords
    curve += lengths * t * (1 - t) * ((1 - t) * tangents[:-1] - t * tangents[1:])
    return curve.transpose(1, 0, 2).reshape(-1, 2)

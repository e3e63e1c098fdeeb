"""Bends, resamples and smooths pen strokes, which are rows of points."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from datagen.core.arrays import Indexes, Points
from datagen.core.compiled import compiled

_WAVES = 6
# The weights, at seven places along a segment, of its start, its chord, and its two tangents.
_HERMITE = np.array([(1, t * t * (3 - 2 * t), t * (1 - t) ** 2, t * t * (t - 1)) for t in np.linspace(0, 1, 7)])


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
    steepness = np.hypot(*waves) @ np.hypot(*heights.T)
    bent: Points = points + np.sin(points @ waves + rng.uniform(0, 2 * math.pi, _WAVES)) @ heights / max(steepness, 1)
    return bent


@compiled
def resample(stroke: Points, step: float) -> Points:
    """Return points along the stroke that are evenly spaced, about `step` apart."""
    along = np.zeros(len(stroke))
    for at in range(1, len(stroke)):
        along[at] = along[at - 1] + math.hypot(stroke[at, 0] - stroke[at - 1, 0], stroke[at, 1] - stroke[at - 1, 1])
    steps, before = round(along[-1] / step), 0
    points = np.empty((steps + 1, 2))
    for number in range(steps + 1):
        place = along[-1] * number / max(steps, 1)
        while before + 2 < len(stroke) and along[before + 1] < place:
            before += 1
        after = min(before + 1, len(stroke) - 1)
        share = (place - along[before]) / max(along[after] - along[before], 1e-12)
        for axis in range(2):
            points[number, axis] = stroke[before, axis] + share * (stroke[after, axis] - stroke[before, axis])
    return points


@compiled
def smooth(stroke: Points, sigma: float) -> Points:
    """Return the stroke with its corners rounded over `sigma` points."""
    radius, smoothed, total = math.ceil(3 * sigma), np.zeros(stroke.shape), 0.0
    for offset in range(-radius, radius + 1):
        weight = math.exp(-0.5 * (offset / sigma) ** 2)
        total += weight
        for at in range(len(stroke)):
            other = min(max(at + offset, 0), len(stroke) - 1)
            smoothed[at, 0] += weight * stroke[other, 0]
            smoothed[at, 1] += weight * stroke[other, 1]
    return smoothed / total


def spline(points: Points) -> Points:
    """Return a Catmull-Rom curve through the points. A tangent is as long as its segment, so none overshoots."""
    chords = points[1:] - points[:-1]
    lengths = np.hypot(*chords.T)[:, None] + 1e-9
    ways = np.concatenate([(ways := chords / lengths)[:1], ways, ways[-1:]])
    tangents = (ways[:-1] + ways[1:]) / 2
    terms = np.array([points[:-1], chords, lengths * tangents[:-1], lengths * tangents[1:]])
    curve: Points = (_HERMITE @ terms.transpose(1, 0, 2)).reshape(-1, 2)
    return curve

"""Turn a pen's trajectory into directions in 16 levels. Level 0 points right, and 4 up."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from baselines.shared.arrays import Floats, Symbols, Weights

LEVELS = 16
_STEPS = 24

PenStrokes = Sequence[Sequence[Sequence[float]]]
ComplexPoints = NDArray[np.complex128]


def pen_codebooks(streams: int) -> Weights:
    """Return a point for each level of the first streams of `even_steps`, to tell which levels are alike."""
    levels = np.arange(LEVELS)
    circle = np.column_stack((np.cos(levels * 2 * np.pi / LEVELS), np.sin(levels * 2 * np.pi / LEVELS)))
    row = np.column_stack((levels, levels)) / LEVELS
    return np.array((circle, circle, row, row, row)[:streams], np.float32)


def recorded_steps(strokes: PenStrokes) -> Symbols:
    """Return the direction from each recorded point to the next, as [frame, 1]. This is the paper's."""
    steps = np.diff(_points(strokes))
    moving = steps[steps != 0]
    return _level(moving if len(moving) else np.zeros(1, complex))[:, None].astype(np.uint8)


def even_steps(strokes: PenStrokes) -> Symbols:
    """Cut the path into equal steps, and return each one's direction, turn, column, row and share off the paper."""
    points = _points(strokes)
    lengths = np.abs(np.diff(points, prepend=points[0]))
    jumps, firsts = np.zeros(len(points)), np.cumsum([len(stroke) for stroke in strokes if len(stroke)], dtype=int)[:-1]
    jumps[firsts] = lengths[firsts]
    along = lengths.cumsum()
    stops = np.linspace(0, along[-1], _STEPS + 1)
    path = np.interp(stops, along, points)
    steps = np.diff(path)
    turns = steps * np.concatenate((steps[:1], steps[:-1])).conj()
    low, high = complex(path.real.min(), path.imag.min()), complex(path.real.max(), path.imag.max())
    places = (path[1:] - steps / 2 - (low + high) / 2) / max((high - low).real, (high - low).imag, 1e-9)
    lifted = np.diff(np.interp(stops, along, jumps.cumsum())) / max(stops[1], 1e-9)
    parts = np.array((places.real + 0.5, places.imag + 0.5, lifted)) * LEVELS
    return np.column_stack((_level(steps), _level(turns), *parts.clip(0, LEVELS - 1))).astype(np.uint8)


def _points(strokes: PenStrokes) -> ComplexPoints:
    """Return the points as complex numbers, with y upwards."""
    return np.array([complex(point[0], -point[1]) for stroke in strokes for point in stroke] or [0j])


def _level(steps: ComplexPoints) -> Floats:
    return np.rint(np.angle(steps) * LEVELS / (2 * np.pi)) % LEVELS

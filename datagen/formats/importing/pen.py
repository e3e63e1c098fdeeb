"""Check pen strokes, and draw an image for those that come without one."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import cv2
import numpy as np

from datagen.core.arrays import Grey, Points
from datagen.core.errors import InputError
from datagen.core.limits import check_image_size
from datagen.core.truth import Strokes

_MARGIN = 4
_PEN = 2
_SHIFT = 4  # OpenCV draws at sixteenths of a pixel
_FARTHEST = 1e9
# Data whose typical height lies outside this range is in other units than pixels.
_PIXEL_HEIGHTS = (16, 256)
_HEIGHT = 48
_SAMPLES_MEASURED = 2_000
_UNIT_GAP = 8  # times the size of the next smaller sample
_DOT = 8  # pixels across
_SMALLEST = 1e-9


def as_strokes(value: Any, place: str) -> list[Points]:
    """Return each stroke that has points as an array of x and y. Time and pressure are dropped."""
    try:
        strokes = [np.array(stroke, np.float64)[:, :2] for stroke in value if len(stroke)]
        if all(stroke.shape[1:] == (2,) and np.abs(stroke).max() < _FARTHEST for stroke in strokes):
            return strokes
    except (TypeError, ValueError, IndexError):
        pass
    raise InputError(f"{place}: strokes must be lists of [x, y] points, such as [[[0, 0], [4, 1]]]")


def scales_for(samples: Sequence[list[Points]], units: Sequence[str]) -> list[float]:
    """Return the scale at which to draw each sample. Those of one unit, or of like size if none is named, share it."""
    by_unit: dict[str, list[int]] = defaultdict(list)
    for number, unit in enumerate(units):
        by_unit[unit].append(number)
    scales = [1.0] * len(samples)
    for numbers in by_unit.values():
        for group in _by_size(numbers, samples):
            scale = _common_scale([samples[number] for number in group])
            for number in group:
                scales[number] = scale
    return scales


def _by_size(numbers: list[int], samples: Sequence[list[Points]]) -> list[list[int]]:
    sizes, dots = [], []
    for number in numbers:
        points = np.concatenate(samples[number])
        width, height = (points.max(axis=0) - points.min(axis=0)).tolist()
        size = max(height, width / 10)
        if not size or (max(width, height) <= _DOT and (points == points.round()).all()):
            dots.append(number)  # small in any unit
        else:
            sizes.append((size, number))
    sizes.sort()
    groups: list[list[int]] = [[]]
    for (before, _), (size, number) in pairwise(sizes[:1] + sizes):
        if size > _UNIT_GAP * before:
            groups.append([])
        groups[-1].append(number)
    max(groups, key=len).extend(dots)
    return [sorted(group) for group in groups]


def _common_scale(samples: Sequence[list[Points]]) -> float:
    """Return one scale for all the samples, which so keep their relative sizes."""
    measured = samples[:: len(samples) // _SAMPLES_MEASURED + 1]
    extents = [np.ptp(np.concatenate(strokes), axis=0) for strokes in measured]
    # The width keeps a flat stroke from being blown up.
    height = float(np.median([max(height, width / 50) for width, height in extents])) if extents else 0
    return 1.0 if height < _SMALLEST or _PIXEL_HEIGHTS[0] <= height <= _PIXEL_HEIGHTS[1] else _HEIGHT / height


def draw_strokes(strokes: list[Points], scale: float) -> tuple[Grey, list[Points]]:
    """Return an image of the strokes, and the strokes in its pixels."""
    points = np.concatenate(strokes)
    low = points.min(axis=0)
    width, height = (round(side * scale) + 2 * _MARGIN + 1 for side in (points.max(axis=0) - low).tolist())
    check_image_size(width, height)
    placed = [(stroke - low) * scale + _MARGIN for stroke in strokes]
    # A line needs two points, and a dot has one.
    paths = [(stroke.repeat(2 if len(stroke) == 1 else 1, axis=0) * 2**_SHIFT).astype(np.int32) for stroke in placed]
    image = np.full((height, width), 255, np.uint8)
    cv2.polylines(image, paths, False, (0,), _PEN, cv2.LINE_AA, _SHIFT)
    return image, placed


def stroke_lists(strokes: list[Points]) -> Strokes:
    """Return the strokes as a record stores them."""
    return [stroke.round(2).tolist() for stroke in strokes]

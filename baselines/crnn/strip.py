"""A line's image as the network sees it: a strip of fixed height, mirrored so that it is read from the right."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from baselines.layout.paper import whiten
from datagen.sample import Pixels

HEIGHT = 40
STRIDE = 4  # columns to a frame of the network's output
_MARGIN = 8
_SPREAD = 4.4  # the ink's mean distance from the line's middle, in the strip's pixels
_CENTRE = 21.5
_SQUEEZE = 0.95
_LEAST_CONTRAST = 32
_WIDEST = 16_384
_SLICES = 8
_REACH = 4.3  # spreads from the middle, beyond which ink is not the line's
_LONG = 110  # spreads; a shorter line's slope would follow its letters


class Line(NamedTuple):
    """Ink from 0 to 255, with the row of its middle at column 0, that row's slope, and its mean distance from it."""

    ink: Pixels
    centre: float
    slope: float
    spread: float


def measure(image: Pixels) -> Line | None:
    """Find the ink of a grey image, or None if it is blank. Large print is reduced, without aliasing."""
    if np.count_nonzero(image == 255) < image.size / 2:  # tinted paper may be unevenly lit
        image = whiten(image)[0]
    counts = np.cumsum(cv2.calcHist([image], [0], None, [256], [0, 256]))
    darkest, paper = np.searchsorted(counts, [min(counts[-1] * 0.002, 50) + 0.5, counts[-1] * 0.7])
    if paper - darkest < _LEAST_CONTRAST:
        return None
    shades = np.clip((paper - np.arange(256)) / (paper - darkest) * 1.2 - 0.12, 0, 1)
    ink = cv2.LUT(image, np.rint(shades * 255).astype(np.uint8))
    left, top, width, height = cv2.boundingRect(cv2.compare(ink, np.array([127.0]), cv2.CMP_GT))
    ink = ink[max(top - 1, 0) : top + height + 1, max(left - 1, 0) : left + width + 1]
    line = _fit(ink)
    while line.spread > 2.6 * _SPREAD and min(ink.shape) > 1:
        ink = cv2.resize(ink[: len(ink) // 2 * 2, : ink.shape[1] // 2 * 2], None, None, 0.5, 0.5, cv2.INTER_AREA)
        line = Line(ink, line.centre / 2 - 0.25, line.slope, line.spread / 2)
    if line.spread > 1.3 * _SPREAD:
        return line._replace(ink=cv2.GaussianBlur(ink, (3, 3), 0.33 * line.spread / _SPREAD))
    return line


def _fit(ink: Pixels) -> Line:
    """Fit the line's middle again and again, each time without the ink far from it: bits of its neighbours."""
    height, width = ink.shape
    slices = min(_SLICES, width)
    each = width // slices
    mass = ink[:, : slices * each].reshape(height, slices, each).sum(axis=2, dtype=np.uint32) + 1e-3
    rows, x = np.arange(height)[:, None], (np.arange(slices) + 0.5) * each
    low, centre, high = np.searchsorted(np.cumsum(mass.sum(axis=1)), mass.sum() * np.array([0.25, 0.5, 0.75]))
    weights, slope = mass * (np.abs(rows - centre) <= 3 * (high - low)), 0.0
    for _ in range(4):
        away = np.abs(rows - centre - slope * x)
        spread = max(float((weights * away).sum() / weights.sum()), 0.75)
        weights = mass * np.clip(_REACH - away / spread, 1e-6, 1)
        columns = weights.sum(axis=0)
        sums, middle = (weights * rows).sum(axis=0), columns @ x / columns.sum()
        slope = float(sums @ (x - middle) / (columns @ (x - middle) ** 2)) if width > _LONG * spread else 0.0
        centre = float(sums.sum() / columns.sum() - slope * middle)
    return Line(ink, centre, slope, spread)


def natural_width(line: Line, zoom: float = 1.0) -> int:
    """Return the columns that the line's strip needs: a whole number of frames."""
    columns = min(line.ink.shape[1] * _SPREAD / line.spread * _SQUEEZE * zoom + 2 * _MARGIN, _WIDEST)
    return math.ceil(columns / STRIDE) * STRIDE + STRIDE


def strip(line: Line, width: int, *, zoom: float = 1.0, drop: float = 0.0, lean: float = 0.0) -> Pixels:
    """Return the line, level and `width` columns wide. Training varies its size, row and slant."""
    last = line.ink.shape[1] - 1
    across, down = (last + 1) / (width - 2 * _MARGIN), line.spread / _SPREAD / zoom
    start = last + _MARGIN * across
    top = line.centre + line.slope * start - (_CENTRE + drop) * down
    source = np.array([[-across, lean * across, start - lean * across * _CENTRE], [-across * line.slope, down, top]])
    return cv2.warpAffine(line.ink, source, (width, HEIGHT), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)

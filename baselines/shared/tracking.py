"""Level a line that slopes, drifts, lies in a mostly blank image or is written on stained paper."""

from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from baselines.shared.arrays import Floats, Integers
from baselines.shared.background import flatten_background
from baselines.shared.line_normaliser import LineInk, PlacedInk
from datagen.core.arrays import Coverage, Grey

_MIN_CONTRAST = 32
_SLICES, _MAX_ROWS = 48, 96  # of the grid on which the centre line is fitted
_MAX_SLOPE = 0.3
_PALEST_WORD, _DARKENED = 35, 150  # of 255, for the darkest ink of a word
# The rest are in spreads.
_OUTLIER = 4.3  # from the centre line, beyond which ink is not the line's
_MIN_LENGTH_FOR_SLOPE = 45  # a shorter line's slope would follow its letters
_DRIFT_WINDOW = 11  # the deviation of the Gaussian that smooths the centre line: about a word and a half each way
_REACH = 6.5  # rows kept on each side of the centre line: more than any strip shows


class CentredInk(NamedTuple):
    """A line's ink, cropped, with the row of its centre line at each column."""

    ink: Coverage
    corner: tuple[int, int]  # x and y in the image
    centres: Floats
    spread: float  # the ink's mean distance from the centre line


def centre_line(image: Grey) -> CentredInk | None:
    """Find the line in a grey image, and follow its middle. Return None if the image is blank."""
    if (ink := _ink(image)) is None:
        return None
    ink = _with_pale_words_darkened(ink)
    left, top, width, height = cv2.boundingRect(_strong(ink))
    corner = max(left - 1, 0), max(top - 1, 0)
    ink = ink[corner[1] : top + height + 1, corner[0] : left + width + 1]
    return CentredInk(ink, corner, *_centre_line(_strong(ink)))


def tracked_line(image: Grey) -> LineInk | None:
    """Return the line's ink, with each column moved so that its centre line is level. None if the image is blank."""
    if not (found := centre_line(image)):
        return None
    ink, (start, top), centres, spread = found
    reach = min(round(_REACH * spread), len(ink))
    level = _levelled(ink, tops := np.rint(centres).astype(np.intp) - reach, 2 * reach + 1)
    left, _, width, _ = cv2.boundingRect(_strong(level))  # without the specks that lay far above or below
    kept = slice(max(left - 1, 0), left + width + 1 if width else None)
    placed = PlacedInk(level[:, kept], start + kept.start, top + tops[kept])
    return LineInk(placed.ink, float(reach), 0.0, spread, placed)


def _ink(image: Grey) -> Coverage | None:
    """Scale by the tone of most of the ink, not by the darkest: one blot would leave faded writing pale."""
    counts, threshold = _histogram(image), -1
    if counts[128:250].sum() > 0.3 * counts[250:].sum():  # much of the paper is tinted
        image, threshold = flatten_background(image)
        counts = _histogram(image)
    below = counts.cumsum()
    darkest, paper = np.searchsorted(below, [min(below[-1] * 0.002, 50) + 0.5, below[-1] * 0.7])
    if paper - darkest < _MIN_CONTRAST:
        return None
    threshold = min(max(threshold, (darkest + paper) // 2), paper - _MIN_CONTRAST // 2)
    tone = np.searchsorted(below, below[threshold] * 0.25)
    shades = np.clip((paper - np.arange(256)) / (paper - tone) * 1.25 - 0.2, 0, 1)
    ink: Coverage = cv2.LUT(image, np.rint(shades * 255).astype(np.uint8))
    return ink


def _with_pale_words_darkened(ink: Coverage) -> Coverage:
    """Scale up the ink of a stretch that is all pale, as coloured words are, so that it counts as part of the line."""
    _, top, _, height = cv2.boundingRect(_strong(ink))
    window = np.ones((1, height | 1), np.uint8)
    darkest = ink[top : top + height].max(axis=0, keepdims=True)
    tones = cv2.erode(cv2.dilate(darkest, window), window)[0]
    is_pale = (tones >= _PALEST_WORD) & (tones < _DARKENED)
    is_pale = cv2.morphologyEx(is_pale.view(np.uint8)[None], cv2.MORPH_OPEN, window)[0] > 0
    if not is_pale.any():
        return ink
    darkened = ink.copy()
    darkened[:, is_pale] = (ink[:, is_pale] * (_DARKENED / tones[is_pale])).clip(0, 255)
    return darkened


def _histogram(image: Grey) -> Floats:
    """Return how many pixels have each level. OpenCV is slow where most have the same, as in black and white."""
    if not cv2.hasNonZero(cv2.inRange(image, np.array([1]), np.array([254]))):
        counts = np.zeros(256)
        counts[0], counts[255] = image.size - (white := cv2.countNonZero(image)), white
        return counts
    return cv2.calcHist([image], [0], None, [256], [0, 256]).ravel().astype(np.float64)


def _strong(ink: Coverage) -> Coverage:
    return cv2.threshold(ink, 110, 255, cv2.THRESH_TOZERO)[1]


def _centre_line(ink: Coverage) -> tuple[Floats, float]:
    """Return the centre line's row at each column, and the ink's mean distance from it."""
    height, width = ink.shape
    across, down = -(-width // _SLICES), -(-height // _MAX_ROWS)
    sums = cv2.integral(ink, sdepth=cv2.CV_32S if ink.size < 2**23 else cv2.CV_64F)
    rows, columns = np.array([*range(0, height, down), height]), np.array([*range(0, width, across), width])
    grid = np.diff(np.diff(sums[np.ix_(rows, columns)], axis=0), axis=1) + 1e-3
    y, x = (rows[:-1, None] + rows[1:, None] - 1) / 2, (columns[:-1] + columns[1:] - 1) / 2
    centres, spread = _fit(grid, y, x, _sharpest_slope(grid, y, x, down), follow=True)
    if width < _MIN_LENGTH_FOR_SLOPE * spread:
        centres, spread = _fit(grid, y, x, 0.0, follow=False)
    return np.interp(np.arange(width), x, centres), spread


def _sharpest_slope(grid: Floats, y: Floats, x: Floats, row_height: int) -> float:
    """Return the slope along which the ink's projection is most concentrated."""
    steepest = min(_MAX_SLOPE, y[-1, 0] / max(x[-1], 1))
    slopes = np.linspace(-steepest, steepest, 25)
    rows, slices = np.nonzero(grid > 1)
    shifts = np.rint((steepest * x[-1] - slopes[:, None] * x) / row_height).astype(np.intp)
    mass = grid[rows, slices]
    return float(slopes[np.argmax([np.square(np.bincount(rows + shift[slices], mass)).sum() for shift in shifts])])


def _fit(grid: Floats, y: Floats, x: Floats, slope: float, *, follow: bool) -> tuple[Floats, float]:
    """Reweight iteratively, so that bits of the neighbouring lines drop out. Return each slice's centre."""
    offsets = (y - slope * x).ravel()
    order = np.argsort(offsets)
    mass = grid.ravel()[order].cumsum()
    low, middle, high = offsets[order[np.searchsorted(mass, mass[-1] * np.array([0.25, 0.5, 0.75]))]]
    centres = middle + slope * x
    weights = grid * np.where(np.abs(y - centres) <= 3 * (high - low), 1, 1e-6)
    apart = (x[:, None] - x) ** 2
    for _ in range(4):
        away = np.abs(y - centres)
        spread = max(float(np.vdot(weights, away) / weights.sum()), 0.75)
        weights = grid * np.clip(_OUTLIER - away / spread, 1e-6, 1)
        masses = weights.sum(axis=0)
        means = y[:, 0] @ weights / masses
        centres = np.full(len(x), masses @ means / masses.sum())
        if follow:
            run = x - masses @ x / masses.sum()
            centres += run * (masses @ (run * means)) / (masses @ run**2 + 1e-9)
            window = np.exp(np.maximum(apart * (-0.5 / (_DRIFT_WINDOW * spread) ** 2), -50)) * masses
            # Where there is little ink, the line keeps its course.
            centres += window @ (means - centres) / (window.sum(axis=1) + 0.05 * window.sum(axis=1).max())
    return centres, spread


def _levelled(ink: Coverage, tops: Integers, rows: int) -> Coverage:
    """Move columns by whole rows, which blurs nothing."""
    level = np.zeros((rows, len(tops)), np.uint8)
    edges = [0, *(np.flatnonzero(np.diff(tops)) + 1), len(tops)]
    for left, right in pairwise(edges):
        top = tops[left]
        first, last = max(top, 0), min(top + len(level), len(ink))
        if first < last:
            level[first - top : last - top, left:right] = ink[first:last, left:right]
    return level

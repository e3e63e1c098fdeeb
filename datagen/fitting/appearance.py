"""Measure how an image of one line looks: its paper, its ink, and the size and slant of its writing."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Grey

Ink = NDArray[np.float32]  # from 0 on paper to 1 in a stroke

_MIN_CONTRAST = 24  # grey levels
_REACH = 4.5  # spreads from the centre line, past which ink is another line's
_SLANTS = np.arange(-24, 25, 3)  # degrees
_MAD = 1.4826  # turns a median absolute deviation into a standard deviation


class Appearance(NamedTuple):
    """What can be measured of a line. Lengths are in pixels, and tones in grey levels."""

    paper: float
    ink: float
    noise: float  # the deviation of single pixels of paper
    texture: float  # that of its mottling
    is_bilevel: float
    spread: float  # the ink's mean distance from its centre line, which stands for the size of the writing
    inked: float  # columns that have ink
    space: float  # between two words
    pen: float  # a stroke's width
    softness: float  # the deviation of the blur that would make a sharp edge like these
    slope: float  # degrees anticlockwise
    slant: float  # degrees that uprights lean to the right
    specks: float  # in 1,000 square pens
    has_neighbours: float


class MeasuredLine(NamedTuple):
    """A line's appearance, and its ink: level, cut to its length, with its centre line along the middle."""

    appearance: Appearance
    ink: Ink


def measure_line(image: Grey, text: str) -> MeasuredLine | None:
    """Return what a grey image of one line of this text looks like, or None if it has no writing."""
    is_dark = image <= cv2.threshold(image, 0, 255, cv2.THRESH_OTSU)[0]
    if is_dark.all() or np.count_nonzero(is_dark) < 20:
        return None
    paper, darkest = float(np.median(image[~is_dark])), float(np.quantile(image[is_dark], 0.2))
    if paper - darkest < _MIN_CONTRAST:
        return None
    ink = ((paper - image.astype(np.float32)) / (paper - darkest)).clip(0, 1)
    solid = (ink > 0.5).view(np.uint8)
    level, spread, slope = _levelled(np.where(cv2.dilate(solid, np.ones((3, 3), np.uint8)), ink, np.float32(0)))
    if (columns := np.flatnonzero(level.max(axis=0) > 0.4)).size < 3 * spread:
        return None
    level = level[:, columns[0] : columns[-1] + 1]
    steepness = np.hypot(*(cv2.Sobel(ink, cv2.CV_32F, *axis, scale=1 / 8) for axis in ((1, 0), (0, 1))))
    edge = steepness[cv2.morphologyEx(solid, cv2.MORPH_GRADIENT, np.ones((2, 2), np.uint8)) > 0]
    pen = float(2 * level.sum() / np.hypot(*np.gradient(level)).sum())
    areas = cv2.connectedComponentsWithStats(solid)[2][1:, cv2.CC_STAT_AREA]
    appearance = Appearance(
        paper,
        darkest,
        *_grain(image, solid, pen),
        is_bilevel=bool(np.count_nonzero((ink > 0.1) & (ink < 0.9)) < 0.05 * np.count_nonzero(solid)),
        spread=spread,
        inked=len(columns),
        space=float(np.sort(np.diff(columns) - 1)[-max(text.count(" "), 1) :].mean()),
        pen=pen,
        softness=float(1 / (np.sqrt(2 * np.pi) * np.quantile(edge, 0.75))),
        slope=slope,
        slant=_slant(level),
        specks=1_000 * np.count_nonzero(areas < 0.4 * pen**2) * pen**2 / image.size,
        has_neighbours=solid[[0, -1]].sum() > 3 * pen,
    )
    return MeasuredLine(appearance, level)


def _levelled(ink: Ink) -> tuple[Ink, float, float]:
    """Return the ink near its centre line, with that made level, and the line's spread and slope."""
    y, x = np.nonzero(ink)
    weights = own = ink[y, x].astype(np.float64)
    for _ in range(4):
        (centre_x, centre_y), total = np.average([x, y], 1, weights), weights.sum()
        across, scatter = x - centre_x, np.sqrt(weights @ (y - centre_y) ** 2 / total)
        # A short line's slope would follow its letters, so it is drawn towards none.
        slope = weights @ (across * (y - centre_y)) / (weights @ across**2 + total * (8 * scatter) ** 2 + 1e-9)
        away = np.abs(y - centre_y - slope * across)
        spread = max(float(weights @ away / total), 0.7)
        weights = own * (_REACH - away / spread).clip(1e-6, 1)
    half = round(_REACH * spread)
    matrix = np.array([[1, 0, 0], [slope, 1, centre_y - slope * centre_x - half]])
    level = cv2.warpAffine(ink, matrix, (ink.shape[1], 2 * half + 1), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    return np.asarray(level, np.float32), spread, float(-np.degrees(np.arctan(slope)))


def _grain(image: Grey, solid: NDArray[np.uint8], pen: float) -> tuple[float, float]:
    """Return the deviations of the paper's noise and of its mottling."""
    is_paper = cv2.dilate(solid, np.ones((2 * round(pen + 2) + 1,) * 2, np.uint8)) == 0
    if not is_paper.any():
        return 0, 0
    smooth = cv2.blur(image.astype(np.float32), (3, 3))[is_paper]
    noise = _MAD * float(np.median(np.abs(image[is_paper] - smooth)))
    texture = _MAD * float(np.median(np.abs(smooth - np.median(smooth))))
    return noise, max(texture**2 - noise**2 / 9, 0) ** 0.5


def _slant(ink: Ink) -> float:
    """Return the angle by which the line must be sheared back for its uprights to stand straight."""
    edges, half = cv2.Sobel(ink, cv2.CV_32F, 1, 0), len(ink) / 2
    sheared = (
        cv2.warpAffine(edges, np.array([[1, shear, -shear * half], [0, 1, 0]]), ink.shape[::-1], flags=cv2.INTER_CUBIC)
        for shear in np.tan(np.radians(_SLANTS))
    )
    energies = np.array([np.square(each.sum(axis=0)).sum() for each in sheared])
    return float(np.average(_SLANTS, weights=(energies / energies.max()) ** 20))

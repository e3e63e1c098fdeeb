"""Redraw a training letter as another font or hand might have it. Lengths are in a cutout's pixels."""

import cv2
import numpy as np
from numpy.random import Generator

from datagen.core.arrays import Coverage

_BORDER = 12
_BANDS = 5  # each way, each stretched by its own factor
_LEAST_INK_KEPT = 0.45  # by thinning; with less, strokes have vanished


def distorted(cutout: Coverage, rng: Generator) -> Coverage:
    """Return the letter with its dots moved, its strokes' weight changed and its shape warped, each at random."""
    ink = cv2.copyMakeBorder(cutout, _BORDER, _BORDER, _BORDER, _BORDER, cv2.BORDER_CONSTANT)
    if rng.random() < 0.5:
        ink = _with_dots_moved(ink, rng)
    if rng.random() < 0.6:
        ink = _reweighted(ink, rng)
    return _warped(ink, rng.uniform(0.2, 1), rng)


def _with_dots_moved(ink: Coverage, rng: Generator) -> Coverage:
    """Shift, turn and scale all but the largest piece of ink, unless that would bring them onto it."""
    count, pieces, stats, centres = cv2.connectedComponentsWithStats((ink > 100).view(np.uint8))
    if count < 3:
        return ink
    largest = 1 + stats[1:, cv2.CC_STAT_AREA].argmax()
    near_body = cv2.dilate((pieces == largest).view(np.uint8), np.ones((3, 3), np.uint8))
    centre = (centres[1:].sum(0) - centres[largest]) / (count - 2)
    move = cv2.getRotationMatrix2D(tuple(centre), rng.normal(0, 8), rng.uniform(0.7, 1.3))
    move[:, 2] += rng.normal(0, 2.5, 2)
    dots = cv2.warpAffine(ink * (1 - near_body), move, ink.shape[::-1])
    return ink if (dots * near_body).max() > 100 else cv2.max(ink * near_body, dots)


def _reweighted(ink: Coverage, rng: Generator) -> Coverage:
    """Thicken or thin the strokes, the upright and the level ones by different amounts."""
    pen = np.ones(rng.integers(1, 5, 2), np.uint8)
    if rng.random() < 0.5:
        return cv2.dilate(ink, pen[:3, :3])
    thinned = cv2.erode(ink, pen)
    regrown = cv2.dilate(thinned, pen)
    is_whole = thinned.sum() > _LEAST_INK_KEPT * ink.sum() and regrown.sum() > 0.85 * ink.sum()
    return thinned if is_whole else ink


def _warped(ink: Coverage, strength: float, rng: Generator) -> Coverage:
    """Stretch bands of rows and columns, then slant, turn and bend the whole."""

    def stretched(length: int) -> np.ndarray:
        edges = np.r_[0, np.exp(rng.normal(0, 0.4 * strength, _BANDS) + rng.normal(0, 0.15 * strength)).cumsum()]
        edges *= length / _BANDS
        return np.interp(np.arange(edges[-1]), edges, np.linspace(-length / 2, length / 2, _BANDS + 1)).astype("f4")

    height, width = ink.shape
    x, y = stretched(width), stretched(height)[:, None]
    slant, turn = (rng.normal(0, strength, 2) * (0.15, 0.09)).tolist()
    knots = rng.standard_normal((6, 6, 2), np.float32) * np.float32(1.8 * strength)
    moves = cv2.resize(knots, (len(x), len(y)), interpolation=cv2.INTER_CUBIC)
    across = moves[..., 0] + (x + width / 2) + (slant + turn) * y
    return cv2.remap(ink, across, moves[..., 1] + (y + height / 2) - turn * x, cv2.INTER_LINEAR)

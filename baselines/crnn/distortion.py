"""Damage a training strip without changing its label, so that the network learns to read past such damage.

The generator has no such effects, since what its truth holds is always in its image. Lengths are in a strip's pixels.
"""

import cv2
import numpy as np
from numpy.random import Generator

from baselines.shared.arrays import Flags, Integers
from datagen.arabic.joining import ZWNJ
from datagen.core.arrays import Coverage

_DOT_HEIGHT, _DOT_AREA = 7, 36  # three dots that have run together
_BODY = 4  # rows each side of the centre line, where a small piece of ink is a letter
_AROUND = np.ones((3, 3), np.uint8)
_WARP_SPACING = 10
_COLUMNS_PER_HOLE = 60


def distorted(strip: Coverage, text: str, centre: float, rng: Generator) -> Coverage:
    """Return the strip, warped and damaged at random.

    Only a line of bare words loses ink, since a mark, digit or stop can't be guessed from its neighbours.
    """
    bare = text.replace(" ", "").replace(ZWNJ, "").isalpha()
    if bare and rng.random() < 0.3:
        strip = _without_dots(strip, centre, rng.uniform(0.1, 0.6), rng)
    if rng.random() < 0.35 and not any(map(str.isdecimal, text)):
        strip = _with_loose_dots(strip, centre, rng.uniform(0.4, 1.6 if bare else 1.0), rng)
    if rng.random() < 0.5:
        strip = _warped(strip, rng.uniform(0.4, 1.3) if bare else rng.uniform(0.3, 0.9), rng)
    if bare and rng.random() < 0.3:
        strip = _melted(strip, rng)
    if bare and rng.random() < 0.4:
        strip = _with_holes(strip, rng)
    if rng.random() < 0.12:
        strip = _among_neighbours(strip, 29 if bare else 36, rng)
    if rng.random() < 0.06:
        strip = _ruled(strip, rng)
    if rng.random() < 0.1:
        strip = _partly_pale(strip, rng)
    return strip


def _among_neighbours(strip: Coverage, least_pitch: int, rng: Generator) -> Coverage:
    """Show the line's own ink above and below it, so close that it may touch."""
    crowded = strip.copy()
    for is_above in (True, False):
        if rng.random() < 0.75:
            pitch, other = rng.integers(least_pitch, 42), np.roll(strip, rng.integers(strip.shape[1]), axis=1)
            rows, shown = (crowded[:-pitch], other[pitch:]) if is_above else (crowded[pitch:], other[:-pitch])
            np.maximum(rows, shown, out=rows)
    return crowded


def _ruled(strip: Coverage, rng: Generator) -> Coverage:
    """Draw a cell's edge above the line, or one below it that may be dotted."""
    (height, width), ruled = strip.shape, strip.copy()
    row = rng.integers(7) if rng.random() < 0.3 else rng.integers(height * 3 // 4, height)
    period = rng.integers(4, 10) if row > height // 2 and rng.random() < 0.25 else 1
    rule = ruled[row : row + rng.integers(1, 3)]
    np.maximum(rule, (np.arange(width) % period < 2) * np.uint8(rng.integers(70, 256)), out=rule)
    return ruled


def _partly_pale(strip: Coverage, rng: Generator) -> Coverage:
    """Fade a part of the line, as a coloured phrase looks in grey."""
    left, right = np.sort(rng.uniform(-0.3, 1.3, 2).clip(0, 1) * strip.shape[1]).astype(int)
    faded = strip.copy()
    faded[:, left:right] = strip[:, left:right] * rng.uniform(0.17, 0.7)
    return faded


def _dots(strip: Coverage, centre: float) -> tuple[Integers, Flags, Flags]:
    """Return the number of each pixel's piece of ink, which pieces are dots or marks, and which lie above the line."""
    _, labels, stats, centres = cv2.connectedComponentsWithStats((strip > 70).view(np.uint8))
    small = (stats[:, cv2.CC_STAT_HEIGHT] <= _DOT_HEIGHT) & (stats[:, cv2.CC_STAT_AREA] <= _DOT_AREA)
    return labels, small & (np.abs(centres[:, 1] - centre) > _BODY), centres[:, 1] < centre


def _without_dots(strip: Coverage, centre: float, share: float, rng: Generator) -> Coverage:
    labels, is_dot, _ = _dots(strip, centre)
    lost = is_dot & (rng.random(len(is_dot)) < share)
    return cv2.subtract(strip, cv2.dilate(lost[labels] * np.uint8(255), _AROUND))


def _with_loose_dots(strip: Coverage, centre: float, scatter: float, rng: Generator) -> Coverage:
    """Move each dot and mark a little, since every face and every hand has its own place for them."""
    labels, is_dot, is_above = _dots(strip, centre)
    owners = np.where(labels, labels, cv2.dilate(labels.astype(np.uint16), _AROUND))  # with their pale edges
    y, x = np.nonzero(is_dot[owners])
    moves = rng.normal(0, scatter, (2, 2))[is_above.view(np.uint8)] + rng.normal(0, 0.7 * scatter, (len(is_dot), 2))
    to_y, to_x = (np.rint(moves[owners[y, x]] + np.column_stack([y, x])).clip(0, np.subtract(strip.shape, 1))).T
    moved = strip.copy()
    moved[y, x] = 0
    np.maximum.at(moved, (to_y.astype(int), to_x.astype(int)), strip[y, x])
    return moved


def _warped(strip: Coverage, amplitude: float, rng: Generator) -> Coverage:
    height, width = strip.shape
    knots = rng.standard_normal((height // _WARP_SPACING + 1, width // _WARP_SPACING + 1, 2), np.float32)
    moves = cv2.resize(knots * np.float32(amplitude), (width, height), interpolation=cv2.INTER_CUBIC)
    across = moves[..., 0] + np.arange(width, dtype=np.float32)
    return cv2.remap(strip, across, moves[..., 1] + np.arange(height, dtype=np.float32)[:, None], cv2.INTER_LINEAR)


def _melted(strip: Coverage, rng: Generator) -> Coverage:
    """Blur and cut again, which fills loops and joins what is close."""
    soft = cv2.GaussianBlur(strip, (0, 0), rng.uniform(0.7, 1.1))
    return cv2.addWeighted(soft, 3.0, soft, 0, -rng.uniform(70, 200))


def _with_holes(strip: Coverage, rng: Generator) -> Coverage:
    (height, width), holed = strip.shape, strip.copy()
    for _ in range(rng.poisson(width / _COLUMNS_PER_HOLE)):
        left, top = rng.integers(width), rng.integers(height // 6, height * 3 // 4)
        holed[top : top + rng.integers(4, 14), left : left + rng.integers(3, 8)] = 0
    return holed

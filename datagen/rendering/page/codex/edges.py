"""Draws the outline of an old leaf: worn at its corners, uneven, and sometimes torn."""

from random import Random

import numpy as np

from datagen.core.arrays import Points
from datagen.core.boxes import Rect
from datagen.rendering.canvas.backdrop import subdivided

_POINTS_ALONG = 110  # the shorter side


def worn_outline(paper: Rect, spared: Rect, spine: int | None, wear: float, rng: Random) -> Points:
    """Return a clockwise outline inside `paper` that keeps outside `spared`.

    `spine` is the x at which the leaves are sewn, if they are, and `wear` is from 0 to 1.
    """
    x0, y0, x1, y1 = paper
    side, noise = min(x1 - x0, y1 - y0), np.random.default_rng(rng.getrandbits(32))
    corners = np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], np.float64)
    middle = corners.mean(axis=0)
    corners += np.sign(middle - corners) * noise.uniform(0, 0.014 * side, (4, 2))
    points = subdivided(corners, side / _POINTS_ALONG)
    count = len(points)

    def wobble(length: int) -> Points:
        knots = noise.standard_normal(max(count // length, 2))
        return np.interp(np.arange(count) * len(knots) / count, np.arange(len(knots)), knots, period=len(knots))

    depths = 0.002 * np.abs(wobble(40)) + (0.0004 + 0.002 * wear) * np.abs(wobble(2))
    torn = np.maximum(wobble(45) + 2.2 * wear - 2.1, 0)
    depths += np.minimum(torn, 1.3) * (0.03 + 0.014 * np.abs(wobble(6)) + 0.006 * wobble(2))
    for corner in corners:
        reach = rng.uniform(0.01, 0.05) if rng.random() > 0.35 * wear else rng.uniform(0.08, 0.25)
        near = np.maximum(1 - np.hypot(*(points - corner).T) / side / reach, 0)
        depths += 0.45 * reach * near**2 * (1 + 0.15 * wobble(3))
    if spine is not None:
        from_spine = np.abs(points[:, 0] - spine) / side
        depths *= np.minimum(from_spine / 0.1, 1)
        # A bound leaf curves down into its gutter.
        points[:, 1] += np.sign(middle[1] - points[:, 1]) * rng.uniform(0, 0.012) * side * np.exp(-from_spine / 0.06)
    inwards = (middle - points) / np.hypot(*(middle - points).T)[:, None]
    outside = np.maximum(np.subtract(spared[:2], points), points - spared[2:]).max(axis=1)
    depths = np.minimum(np.maximum(depths, 0) * side, np.maximum(outside, 0))
    worn: Points = points + inwards * depths[:, None]
    return worn

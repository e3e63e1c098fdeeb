"""Makes the outlines of shapes as points: rounded boxes, ribbons, arrows, stars, blobs and dashes."""

import math
from collections.abc import Sequence
from itertools import pairwise
from random import Random
from typing import Literal

import numpy as np

from datagen.core.arrays import Points

ShapeBox = Sequence[float]  # x0, y0, x1, y1
ShapeKind = Literal["square", "rounded", "pill", "leaf", "tab", "arrow", "ribbon", "hexagon", "slanted", "bevelled"]
BadgeKind = Literal["disc", "square", "rounded", "diamond", "hexagon", "seal", "drop"]


def rounded(box: ShapeBox, *radii: float) -> Points:
    """Return a box with round corners. One radius serves all, or four go clockwise from the top left."""
    x0, y0, x1, y1 = box
    parts = []
    for corner, radius in enumerate(radii * (4 // len(radii))):
        radius = min(radius, (x1 - x0) / 2, (y1 - y0) / 2)
        x, y = x0 + radius if corner in (0, 3) else x1 - radius, y0 + radius if corner < 2 else y1 - radius
        parts.append(arc(x, y, radius, radius, 0.5 + corner / 4, 0.75 + corner / 4, 9 if radius else 1))
    return np.concatenate(parts)


def arc(x: float, y: float, across: float, down: float, first: float = 0, last: float = 1, count: int = 48) -> Points:
    """Return points on an ellipse of these radii. Angles are in turns, clockwise from the right."""
    angles = np.linspace(first * math.tau, last * math.tau, count)
    return np.stack([x + across * np.cos(angles), y + down * np.sin(angles)], axis=1)


def star(x: float, y: float, radius: float, points: int, dent: float) -> Points:
    """Return a star with a point at its top. `dent` is its inner radius, as a share of the outer."""
    ring = arc(0, 0, radius, radius, -0.25, 0.75, 2 * points + 1)[:-1]
    ring[1::2] *= dent
    return moved(ring, x, y)


def blob(x: float, y: float, across: float, down: float, rng: Random, roughness: float = 0.2) -> Points:
    """Return an uneven outline about an ellipse."""
    angles, waves = np.linspace(0, math.tau, 64), (2, 3, 4, 5, 7, 11, 17)
    swell = sum(rng.uniform(0, roughness) * 2 / wave * np.sin(wave * angles + rng.uniform(0, 7)) for wave in waves)
    return moved(arc(0, 0, across, down, count=64) * (1 + np.asarray(swell))[:, None], x, y)


def curve(*points: Sequence[float]) -> Points:
    """Return the Bézier curve that has these control points."""
    steps, degree = np.linspace(0, 1, 32)[:, None], len(points) - 1
    weights = [math.comb(degree, at) * steps**at * (1 - steps) ** (degree - at) for at in range(degree + 1)]
    return np.hstack(weights) @ np.array(points, np.float64)


def shape(kind: ShapeKind, box: ShapeBox, corner: float, rtl: bool) -> Points:
    """Return a shape that fills the box, but for up to `corner` pixels at each side. An arrow points to the end."""
    x0, y0, x1, y1 = box
    middle, corner = (y0 + y1) / 2, min(corner, (y1 - y0) / 2, (x1 - x0) / 2)
    a, b, cut = x0 + corner, x1 - corner, corner / 2
    polygons = {
        "arrow": [(x0, y0), (b, y0), (x1, middle), (b, y1), (x0, y1)],
        "ribbon": [(x0, y0), (x1, y0), (b, middle), (x1, y1), (x0, y1), (a, middle)],
        "hexagon": [(a, y0), (b, y0), (x1, middle), (b, y1), (a, y1), (x0, middle)],
        "slanted": [(a, y0), (x1, y0), (b, y1), (x0, y1)],
        "bevelled": [(x0 + cut, y0), (x1, y0), (x1, y1 - cut), (x1 - cut, y1), (x0, y1), (x0, y0 + cut)],
    }
    radii = {"rounded": (0.6,), "pill": (1,), "leaf": (1, 0, 1, 0), "tab": (0.8, 0.8, 0, 0)}.get(kind, (0,))
    points = np.array(polygons[kind], np.float64) if kind in polygons else rounded(box, *(corner * r for r in radii))
    return mirrored(points, box) if rtl else points


def badge(kind: BadgeKind, box: ShapeBox) -> Points:
    """Return a small shape that fills the box, with room in its middle for a number."""
    x0, y0, x1, y1 = box
    x, y, radius = (x0 + x1) / 2, (y0 + y1) / 2, (y1 - y0) / 2
    if kind in ("diamond", "hexagon", "seal"):
        points, dent = {"diamond": (2, 1), "hexagon": (3, 1), "seal": (12, 0.85)}[kind]
        return moved(star(0, 0, 1, points, dent) * ((x1 - x0) / 2, radius), x, y)
    radii = {"disc": (1,), "rounded": (0.4,), "drop": (1, 1, 1, 0)}.get(kind, (0,))
    return rounded(box, *(radius * share for share in radii))


def mirrored(points: Points, box: ShapeBox) -> Points:
    """Return the points flipped from left to right within the box."""
    return moved(points * (-1, 1), box[0] + box[2], 0)


def moved(points: Points, across: float, down: float) -> Points:
    """Return the points moved by so much."""
    return np.asarray(np.add(points, (across, down)), np.float64)


def closed(points: Points) -> Points:
    """Return the outline with its first point again at the end."""
    return np.concatenate([points, points[:1]])


def dashed(points: Points, dash: float, gap: float) -> list[Points]:
    """Return the dashes along a path, each as its two ends."""
    along = np.concatenate([[0], np.cumsum([math.dist(*pair) for pair in pairwise(points.tolist())])])
    starts = np.arange(0, along[-1], dash + gap)
    ends = np.stack([starts, starts + dash], axis=1)
    return list(np.stack([np.interp(ends, along, points[:, axis]) for axis in (0, 1)], axis=2))

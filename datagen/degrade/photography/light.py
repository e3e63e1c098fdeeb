"""Lights a photographed sheet: the shading of its relief, its shadow, and the shadows that fall on it."""

import math
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Grey, Points
from datagen.degrade.photography.relief import FloatMap
from datagen.rendering.canvas.grain import reduced

_SHADOW_CELLS = 320  # along the longer side
_ROUNDING = 0.04
_LEAST_LIFT, _MOST_LIFT = 0.002, 0.018  # of the sheet's longer side, by which its edge stands off the surface


class Lamp:
    """A light from a random side, low or high."""

    def __init__(self, rng: Random) -> None:
        turn, self._slant = rng.uniform(0, math.tau), rng.uniform(0.45, 1.0)
        self._towards = np.array([math.cos(turn), math.sin(turn)])

    def shade(self, heights: FloatMap) -> FloatMap:
        """Return the share of the light that each cell loses by facing away. Flat paper loses a little."""
        gain = max(heights.shape) * self._slant / 8
        across, down = (
            cv2.Sobel(heights, -1, *axis, scale=gain * part, borderType=cv2.BORDER_REPLICATE)
            for axis, part in zip(((1, 0), (0, 1)), self._towards.tolist(), strict=True)
        )
        away = across + down
        # A camera exposes for the bright parts, and its curve rounds them off.
        away = 0.75 * (away - np.percentile(away[::4, ::4], 15))
        shade: FloatMap = (away + np.sqrt(away * away + _ROUNDING**2)) / 2
        return shade

    def shadow(self, outline: Points, heights: FloatMap, shape: tuple[int, ...]) -> Points:
        """Return the outline of the sheet's shadow, which reaches farthest where the paper is highest."""
        last = np.array(heights.shape[::-1]) - 1
        columns, rows = np.clip(outline / shape[::-1] * last, 0, last).astype(int).T
        lifts = heights[rows, columns] - np.percentile(heights[rows, columns], 15)
        reach = max(shape) * self._slant * (_MOST_LIFT * np.tanh(np.maximum(lifts, 0) / (2 * _MOST_LIFT)) + _LEAST_LIFT)
        shadow: Points = outline - reach[:, None] * self._towards
        return shadow


def falloff(shape: tuple[int, ...], rng: Random) -> Grey:
    """Return a small field to stretch over the picture: 0 under the lamp, and 255 in the farthest corner."""
    steps = np.linspace(0, 1, 24)
    distance = (steps - rng.uniform(0, 1)) ** 2 * shape[1] ** 2 + (steps[:, None] - rng.random()) ** 2 * shape[0] ** 2
    return cv2.convertScaleAbs(distance, alpha=255 / distance.max())


def hard_shadow(shape: tuple[int, ...], rng: Random) -> Grey:
    """Return a small field to stretch over the picture: 255 in the shadow of a hand, a phone in one, or an edge."""
    rows, columns = reduced(shape, max(shape) / _SHADOW_CELLS)
    shadow = np.zeros((rows, columns), np.uint8)
    # It reaches in from an edge, mostly the foot.
    turn = rng.gauss(0, 0.6) if rng.random() < 0.7 else rng.uniform(0, math.tau)
    inwards, aside = np.array([math.sin(turn), -math.cos(turn)]), np.array([math.cos(turn), math.sin(turn)])
    size, aside = math.sqrt(rows * columns) * rng.uniform(0.25, 0.5), aside * rng.choice((-1, 1))
    origin = (0.5 - rng.uniform(0.1, 0.45) * inwards + rng.uniform(-0.25, 0.25) * aside) * (columns, rows)

    def at(*points: tuple[float, float]) -> Points:
        placed: Points = origin + size * np.array(points) @ np.stack([aside, inwards])
        return placed

    def limb(width: float, *points: tuple[float, float]) -> None:
        cv2.polylines(shadow, [at(*points).astype(np.int32)], False, (255,), max(round(width * size), 1))

    shows = rng.choice(("phone", "phone", "hand", "edge"))
    if shows == "edge":
        cv2.fillPoly(shadow, [at((-9, 0), (rng.uniform(0, 3), 0), (3, -9), (-9, -9)).astype(np.int32)], (255,))
    else:
        limb(0.5, (0.3, -0.25), (0.35, -0.45))
        limb(0.38, (0.35, -0.45), (rng.uniform(0.5, 3), -6))
    if shows == "phone":
        wide, tall = rng.choice(((0.22, 0.5), (0.5, 0.22)))
        body = (0.2 - 2 * wide, -0.2), (0.2, -0.2), (0.2, 2 * tall - 0.2), (0.2 - 2 * wide, 2 * tall - 0.2)
        cv2.fillPoly(shadow, [at(*body).astype(np.int32)], (255,))
        limb(0.1, *body, body[0])
        limb(0.13, (0.45, -0.2), (rng.uniform(0.4, 0.55), 0.15), (0.25, rng.uniform(0.25, 0.4)))
    elif shows == "hand":
        spread = rng.uniform(0.12, 0.3)
        for finger, length in zip((-3.5, -1.5, -0.5, 0.5, 1.5), (0.55, 0.72, 0.8, 0.74, 0.6), strict=True):
            tip = 0.3 + length * math.sin(spread * finger), length * math.cos(spread * finger) - 0.25
            limb(0.11, (0.3 + 0.09 * max(finger, -1.5), -0.25), tip)
    side = 2 * round(rng.uniform(1, 2.4) ** 2 / 1.3) + 1
    return cv2.blur(cv2.blur(shadow, (side, side)), (side, side))

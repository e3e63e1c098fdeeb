"""Darkens a sheet with folds and shadows."""

import math
from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.rendering.canvas.compositing import dim
from datagen.rendering.canvas.grain import reduced
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import BLACK

Shade = NDArray[np.float32]  # from 0 to 1, and smaller than the sheet

_CREASE = 1.2  # pen widths


def fold(sheet: Sheet, rng: Random) -> None:
    """Crease the paper in halves, thirds or quarters. One side of a crease faces away from the light."""
    height, width = sheet.shape
    if sheet.margin is None:
        across, down = rng.choice((((0.5,), ()), ((1 / 3, 2 / 3), ()), ((0.5,), (0.5,)), ((), (0.5,))))
    else:
        across, down = (), (rng.uniform(0.1, 0.9),)  # one along a line would pass for a stroke
    x, y = _grid(sheet, max(sheet.pen, 1.5))
    shade = np.zeros((y.size, x.size), np.float32)
    creases = [(0.5, share, 90) for share in across] + [(share, 0.5, 0) for share in down]
    for at_x, at_y, facing in creases:
        turn = math.radians(facing - sheet.moves.angle + rng.uniform(-1.5, 1.5) + rng.choice((0, 180)))
        distance = (x - at_x * width) * math.cos(turn) + (y - at_y * height) * math.sin(turn)
        slope = np.maximum(1 - distance / (sheet.pen * rng.uniform(20, 70)), 0) ** 2 * (distance > 0)
        crease = np.maximum(1 - np.abs(distance) / max(_CREASE * sheet.pen, 2), 0)
        np.maximum(shade, np.maximum(crease, 0.5 * slope), out=shade)
    _darken(sheet, shade, rng.uniform(0.12, 0.3))


def shadow(sheet: Sheet, rng: Random) -> None:
    """Cast the soft shadow of an edge, or of something rounded such as a hand or a phone."""
    height, width = sheet.shape
    side = max(height, width)
    softness = max(side * rng.uniform(0.01, 0.08), 2 * sheet.pen)
    x, y = _grid(sheet, softness / 3)
    turn = rng.uniform(0, math.tau)
    x, y = x - width * rng.uniform(0.2, 0.8), y - height * rng.uniform(0.2, 0.8)
    along, aside = x * math.cos(turn) + y * math.sin(turn), y * math.cos(turn) - x * math.sin(turn)
    depth = along - rng.choice((0, 2, 6)) * aside**2 / side
    _darken(sheet, 0.5 + 0.5 * np.tanh(depth / softness), rng.uniform(0.15, 0.4))


def _grid(sheet: Sheet, step: float) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return a row of x and a column of y, about `step` pixels apart."""
    y, x = (
        (np.arange(count, dtype=np.float32) + 0.5) * (side / count)
        for side, count in zip(sheet.shape, reduced(sheet.shape, step), strict=True)
    )
    return x[None], y[:, None]


def _darken(sheet: Sheet, shade: Shade, strength: float) -> None:
    strength = sheet.contrast.spend(BLACK, strength, over_ink=True)
    light = cv2.resize(cv2.convertScaleAbs(shade, alpha=-255 * strength, beta=255), sheet.shape[::-1])
    dim(sheet.image, light)
    if sheet.image_state.background is not None:
        dim(sheet.image_state.background, light)

"""Makes smooth random fields. They are cut from one pool, because fresh random numbers for a page are slow."""

import math
from functools import cache
from statistics import NormalDist

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Grey

MEAN, DEVIATION = 128, 32
_SIDE = 768
_SMOOTHING = 1.0
_FEATURE = 3.0  # the width of a bump in the pool, in pixels


@cache
def _pool() -> Grey:
    """Return four copies of a tile whose opposite edges match."""
    white = np.random.default_rng(0).standard_normal((_SIDE, _SIDE), np.float32)
    smooth = cv2.GaussianBlur(np.pad(white, 4, mode="wrap"), (9, 9), _SMOOTHING)[4:-4, 4:-4]
    tile = np.clip(np.rint(smooth * (DEVIATION / smooth.std()) + MEAN), 0, 255).astype(np.uint8)
    return np.tile(tile, (2, 2))


def grain(shape: tuple[int, ...], size: float, rng: np.random.Generator, table: Grey | None = None) -> Grey:
    """Return normally distributed grey levels with bumps `size` pixels wide, or three at least.

    A lookup `table` is applied before the field is enlarged, where it costs least.
    """
    scale = max(size / _FEATURE, 1)
    rows, columns = max(round(shape[0] / scale), 1), max(round(shape[1] / scale), 1)
    top, left = divmod(int(rng.random() * _SIDE**2), _SIDE)
    field = _pool()[top : top + min(rows, _SIDE), left : left + min(columns, _SIDE)]
    field = field if table is None else cv2.LUT(field, table)
    if table is None or max(rows, columns) > _SIDE:  # it is a copy too, which callers may change
        field = cv2.copyMakeBorder(field, 0, max(rows - _SIDE, 0), 0, max(columns - _SIDE, 0), cv2.BORDER_WRAP)
    return field if field.shape == shape else cv2.resize(field, shape[::-1])


def clouds(shape: tuple[int, ...], size: float, rng: np.random.Generator) -> Grey:
    """Return grain whose bumps have smaller ones on them, so that their outlines are ragged."""
    coarse, middle, fine = (grain(shape, size / part, rng) for part in (1, 2.7, 7))
    return cv2.addWeighted(cv2.addWeighted(coarse, 0.9, middle, 0.45, -0.35 * MEAN), 1, fine, 0.25, -0.25 * MEAN)


def reduced(shape: tuple[int, ...], scale: float) -> tuple[int, ...]:
    """Return the shape of a field that will be enlarged by `scale`, to spare work on a smooth one."""
    return tuple(math.ceil(side / max(scale, 1)) for side in shape[:2])


def power_of_two_near(scale: float) -> int:
    """Return the nearest scale that `enlarged` takes."""
    return 1 << round(math.log2(max(scale, 1)))


def enlarged(field: Grey, shape: tuple[int, ...], scale: int) -> Grey:
    """Return a `reduced` field at its full shape. Doubling is three times as quick as any other enlargement."""
    for _ in range(scale.bit_length() - 1):
        field = cv2.pyrUp(field)
    return field[: shape[0], : shape[1]]


def above(share: float) -> NDArray[np.float64]:
    """Return how many deviations each grey level lies above the one that this share of a field exceeds."""
    return (np.arange(256) - MEAN) / DEVIATION + NormalDist().inv_cdf(min(max(share, 1e-9), 1 - 1e-9))

"""Resizing a layer. Ink is mostly blank, which a compiled loop passes over in giving OpenCV's result."""

import platform
from functools import cache

import cv2
import numpy as np

from datagen.core.arrays import Coverage, Picture
from datagen.rendering import long_run

_MOST_PIXELS = 500_000  # the loop goes down columns, which is quick only in the processor's cache


def resized(layer: Picture, width: int, height: int, *, is_ink: bool = False) -> Picture:
    # Linear sampling skips no stroke until the image is nearly halved, and exact halving is
    # quick. Averaging by any other factor costs three times as much as both.
    factor = min(width / layer.shape[1], height / len(layer))
    if factor <= 0.3:
        return cv2.resize(layer, (width, height), interpolation=cv2.INTER_AREA)
    twice = factor <= 0.6
    fits = is_ink and layer.ndim == 2 and layer.dtype == np.uint8 and max(layer.size, width * height) <= _MOST_PIXELS
    if (loops := long_run.loops) and fits and len(layer) < 2**16 and _loop_agrees():
        return loops.scaled_ink(np.ascontiguousarray(layer), width, height, twice)
    return _by_opencv(layer, width, height, twice)


def _by_opencv(layer: Picture, width: int, height: int, twice: bool) -> Picture:
    if not twice:
        return cv2.resize(layer, (width, height))
    return cv2.resize(cv2.resize(layer, (2 * width, 2 * height)), (width, height), interpolation=cv2.INTER_AREA)


@cache
def _loop_agrees() -> bool:
    """On other processors OpenCV hands some factors to libraries that round otherwise, and a later one might here."""
    assert long_run.loops
    noise: Coverage = np.random.default_rng(0).integers(256, size=(40, 150), dtype=np.uint8)
    return platform.machine() in ("x86_64", "AMD64") and all(
        np.array_equal(long_run.loops.scaled_ink(noise, *size), _by_opencv(noise, *size))
        for size in ((300, 80, False), (101, 27, False), (83, 22, True))
    )

"""Resizes one layer of a sheet."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

LEAST_LINEAR_FACTOR = 0.42  # down to this, a slight blur and linear sampling keep every hairline


def resized(layer: NDArray[Any], width: int, height: int) -> NDArray[Any]:
    """Return a layer at another size, by the quickest method that keeps its hairlines."""
    # Exact halving is quick. Averaging by any other factor costs three times as much as that and linear sampling.
    across, down = width / layer.shape[1], height / len(layer)
    if min(across, down) <= 0.3:
        return cv2.resize(layer, (width, height), interpolation=cv2.INTER_AREA)
    if max(across, down) < LEAST_LINEAR_FACTOR:
        half = cv2.resize(layer, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        return cv2.resize(half, None, fx=2 * across, fy=2 * down)  # a size would misplace an odd last pixel
    return _interpolated(antialiased(layer, across, down), width, height)


def antialiased(layer: NDArray[Any], across: float, down: float) -> NDArray[Any]:
    """Return a layer ready to be scaled by these factors. Linear sampling skips no stroke until it is nearly halved."""
    if min(across, down) > 0.6:
        return layer
    return cv2.sepFilter2D(layer, -1, _antialiasing(across), _antialiasing(down), borderType=cv2.BORDER_REPLICATE)


def _interpolated(layer: NDArray[Any], width: int, height: int) -> NDArray[Any]:
    """Resize by linear sampling. As a warp it takes half the time that `cv2.resize` does."""
    across, down = layer.shape[1] / width, len(layer) / height
    to_source = np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2]])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(layer, to_source, (width, height), flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _antialiasing(factor: float) -> NDArray[np.float32]:
    """Return three weights that blur a hairline enough for linear sampling at this factor to meet it."""
    side = round(1.6 / factor) / 16 if factor <= 0.6 else 0
    return np.array([side, 1 - 2 * side, side], np.float32)

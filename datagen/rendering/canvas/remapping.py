"""Redraws a layer by a coarse grid, which says where in the old layer some points of the new one come from."""

from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Numbers, PointGrid
from datagen.core.boxes import Rect

Layer = NDArray[Any]

STEP = 8  # the most pixels between the points of a grid, which are evenly spaced
_BAND_PIXELS = 2**15  # so that a band's map stays in the processor's cache


class SourceGrid(NamedTuple):
    """The source of the point at each of `ys` and `xs`. Between them, sources are interpolated linearly."""

    xs: Numbers
    ys: Numbers
    sources: PointGrid

    def remap(self, layer: Layer, shape: tuple[int, ...], box: Rect, interpolation: int) -> Layer:
        """Return a new layer of this height and width, which is 0 outside `box` and the grid."""
        from datagen.rendering.canvas.remap_loops import pixel_sources, remap_ink

        left, top, right, bottom = max(box[0], 0), max(box[1], 0), min(box[2], shape[1]), min(box[3], shape[0])
        new = np.zeros((*shape, *layer.shape[2:]), layer.dtype)
        if is_linear_grey(layer, interpolation):
            old = cv2.copyMakeBorder(layer, 1, 2, 1, 2, cv2.BORDER_CONSTANT)
            pairs = np.ndarray(old.size - 1, "<u2", old, strides=(1,))
            remap_ink(old, pairs, new, *self, (left, top, right, bottom))
            return new
        count = _BAND_PIXELS // shape[1] + 1
        for first in range(top, bottom if left < right else top, count):
            end = min(first + count, bottom)
            sources = pixel_sources(*self, (left, first, right, end))
            cv2.remap(layer, sources, None, interpolation, dst=new[first:end, left:right])
        return new


def is_linear_grey(layer: Layer, interpolation: int) -> bool:
    """Return whether a layer is remapped by the quick loop, which passes over blank paper."""
    return interpolation == cv2.INTER_LINEAR and layer.ndim == 2 and layer.dtype == np.uint8

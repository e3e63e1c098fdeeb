"""Dimming an image by a small picture of the light, which a compiled loop enlarges as OpenCV does, a row at a time."""

import platform
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Grey, Picture
from datagen.degrade.rows import flat_rows, is_in_rows
from datagen.rendering import long_run
from datagen.rendering.canvas.colour import dim

_FEWEST_PIXELS = 500_000  # a smaller image's light stays in the processor's cache anyway
_WHOLE = 2_048  # of a weight


def dim_by_enlarged(image: Picture, light: Grey) -> None:
    """Multiply the image, in place, by the light stretched to its size. 255 changes nothing."""
    is_large = image.size >= _FEWEST_PIXELS and len(image) > len(light) and image.shape[1] > light.shape[1] > 1
    if long_run.loops and is_large and is_in_rows(image) and _loop_agrees():
        _by_loop(image, light)
    else:
        _by_opencv(image, light)


def _by_opencv(image: Picture, light: Grey) -> None:
    dim(image, cv2.resize(light, image.shape[1::-1]))


def _by_loop(image: Grey, light: Grey) -> None:
    assert long_run.loops
    columns, across = _neighbours(light.shape[1], image.shape[1])
    rows, down = _neighbours(len(light), len(image))
    # Past its ends, a row of the light has its end's level at the whole weight.
    across[:, columns < 0], across[:, columns >= light.shape[1] - 1] = [[_WHOLE], [0]], [[0], [_WHOLE]]
    firsts = np.searchsorted(columns.clip(0, light.shape[1] - 2), np.arange(light.shape[1]))
    long_run.loops.dim_by_enlarged(
        flat_rows(image), image.strides[0], np.ascontiguousarray(light), firsts, across, rows, down
    )


def _neighbours(small: int, large: int) -> tuple[NDArray[np.intp], NDArray[np.uint16]]:
    """Return the small pixel before each large one, and the weights of that and the next."""
    places = ((np.arange(large) + 0.5) * (1 / (large / small)) - 0.5).astype(np.float32)
    before = np.floor(places)
    shares = places - before
    return before.astype(np.intp), np.rint(np.array([1 - shares, shares]) * _WHOLE).astype(np.uint16)


@cache
def _loop_agrees() -> bool:
    """On other processors OpenCV hands some factors to libraries that round otherwise, and a later one might here."""
    if platform.machine() not in ("x86_64", "AMD64"):
        return False
    light = np.random.default_rng(0).integers(256, size=(40, 50), dtype=np.uint8)
    for shape in ((80, 100), (133, 171)):
        ours, theirs = np.full((2, *shape), 255, np.uint8)
        _by_loop(ours, light)
        _by_opencv(theirs, light)
        if not np.array_equal(ours, theirs):
            return False
    return True

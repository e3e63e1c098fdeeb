"""A scanner's sensor noise."""

from collections.abc import Callable
from functools import cache
from typing import Annotated

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Grey, Picture
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering import long_run
from datagen.rendering.canvas.colour import channels_of, with_channels
from datagen.rendering.canvas.sheet import Sheet

_BAND_PIXELS = 2**18
_STEPS_A_SIGMA = 31
_DEVIATES = (np.arange(256) - 128) / _STEPS_A_SIGMA


@cache
def _standard_noise() -> Grey:
    """Return normal deviates as indexes into `_DEVIATES`."""
    deviates = np.random.default_rng(0).standard_normal(4 * _BAND_PIXELS, np.float32)
    return np.clip(np.rint(deviates * _STEPS_A_SIGMA) + 128, 0, 255).astype(np.uint8)


class GaussianNoise(Effect):
    """Adds noise with a deviation of `sigma` grey levels, alike in all channels."""

    name = "gaussian_noise"
    stage = "image"
    seeded = True
    handles_colour = True
    first_parameters = ("sigma", "seed")

    sigma: Annotated[Range, within(0, 100)] = (4.0, 10.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        # Fresh noise for a page costs more than all the rest, so each band reads a pool from a random place.
        rng = seeded_rng(drawn)
        height, width = sheet.shape
        rows = min(max(_BAND_PIXELS // width, 1), height)
        pool = _standard_noise()
        if rows == height:
            start = int(rng.integers(len(pool) - rows * width))
            pool = pool[start : start + rows * width]
        # Strong noise comes in steps of half its deviation, up to four levels. That can't be seen, and
        # makes a page's file a third smaller and quicker to compress.
        step = min(max(drawn["sigma"] // 2, 1), 4)
        levels = np.rint(_DEVIATES * drawn["sigma"] / step) * step
        add = _adder(pool, levels, sheet.image)
        for top in range(0, height, rows):
            band = sheet.image[top : top + rows]
            count = len(band) * width
            start = int(rng.integers(len(pool) - count + 1))
            add(band, slice(start, start + count))


def _adder(pool: Grey, levels: NDArray[np.float64], image: Picture) -> Callable[[Picture, slice], object]:
    """Return a function that adds to a band of the image the levels of a stretch of the pool."""
    if (loops := long_run.loops) and image.ndim == 2 and image.flags.c_contiguous and -levels[0] < 128:
        signed = cv2.LUT(pool[None], levels.astype(np.int8))[0]
        return lambda band, stretch: loops.add_signed(band.ravel(), signed[stretch])
    # Adding the positive part and taking away the negative one keeps to OpenCV's quick 8-bit paths.
    tables = (part.clip(0, 255).astype(np.uint8) for part in (levels, -levels))
    lighter, darker = (with_channels(cv2.LUT(pool[None], table), channels_of(image))[0] for table in tables)

    def add(band: Picture, stretch: slice) -> None:
        cv2.add(band, lighter[stretch].reshape(band.shape), dst=band)
        cv2.subtract(band, darker[stretch].reshape(band.shape), dst=band)

    return add

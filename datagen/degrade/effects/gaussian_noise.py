"""Simulates a scanner's sensor noise."""

from functools import cache
from typing import Annotated

import cv2
import numpy as np

from datagen.core.arrays import Grey
from datagen.core.channels import with_channels
from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.rendering.canvas.compositing import channels_of
from datagen.rendering.canvas.sheet import Sheet

_BAND_PIXELS = 2**18
_MEAN, _STEPS_A_SIGMA = 128, 31  # of the pool


@cache
def _standard_noise() -> Grey:
    """Return a pool of normally distributed grey levels."""
    deviates = np.random.default_rng(0).standard_normal(4 * _BAND_PIXELS, np.float32)
    pool: Grey = np.clip(np.rint(deviates * _STEPS_A_SIGMA) + _MEAN, 0, 255).astype(np.uint8)
    return pool


class GaussianNoise(Effect):
    """Adds noise with a deviation of `sigma` grey levels, alike in all channels."""

    name = "gaussian_noise"
    stage = "image"
    seeded = True
    handles_colour = True

    sigma: Annotated[Range, within(0, 100)] = (4.0, 10.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        # Fresh noise for a page costs more than all the rest, so each band reads a pool from a random place.
        rng, pool, width = seeded_rng(drawn), _standard_noise(), sheet.shape[1]
        rows, gain = max(_BAND_PIXELS // width, 1), drawn["sigma"] / _STEPS_A_SIGMA
        # Strong noise comes in steps of half its deviation, up to four levels. That can't be seen, and
        # makes a page's file a third smaller and quicker to compress.
        step = min(drawn["sigma"] // 2, 4)
        for top in range(0, sheet.shape[0], rows):
            band = sheet.image[top : top + rows]
            count = len(band) * width
            start = int(rng.integers(len(pool) - count + 1))
            noise, weight = pool[start : start + count].reshape(-1, width), gain
            if step > 1:
                noise, weight = cv2.convertScaleAbs(noise, alpha=gain / step, beta=_MEAN * (1 - gain / step)), step
            cv2.addWeighted(band, 1, with_channels(noise, channels_of(band)), weight, -_MEAN * weight, dst=band)

"""Moves the ink's edge in or out by parts of a pixel, by blurring it and cutting it at a level that varies."""

import math
from functools import lru_cache

import cv2
import numpy as np

from datagen.core.arrays import Coverage
from datagen.degrade.filters import brightest, soften
from datagen.rendering.canvas.compositing import dim
from datagen.rendering.canvas.grain import DEVIATION, MEAN, grain

# Across a blurred edge, coverage follows a logistic curve of this slope per deviation of the blur.
SLOPE = 1.7
LONGEST_DOTS = 4.5  # pen widths: three dots that have run together
# The wobble of a rough edge is cut at this many deviations, so that its reach is known.
WOBBLES = 2
_FINE = 25  # an edge is placed to one in so many of the blur's deviation
_WOBBLE = np.clip((np.arange(256) - MEAN) / DEVIATION, -WOBBLES, WOBBLES)


def cut_levels(
    soft: Coverage, sigma: float, shift: float, roughness: float, pen: float, rng: np.random.Generator
) -> Coverage:
    """Return where to cut ink blurred by `sigma`, to move its edge out by `shift` ± `roughness` pixels."""
    table = _cut_table(round(_FINE * shift / sigma), round(_FINE * roughness / sigma))
    return grain(soft.shape, 1.5 * pen, rng, table)


@lru_cache(maxsize=4_096)
def _cut_table(shift: int, roughness: int) -> Coverage:
    """Return the level for each grey of the grain."""
    depths = SLOPE / _FINE * (shift + roughness * _WOBBLE)
    table: Coverage = np.rint(255 / (1 + np.exp(depths.clip(-1.8, 2.5)))).astype(np.uint8)
    return table


def spare_thin_ink(levels: Coverage, soft: Coverage, sigma: float) -> Coverage:
    """Lower the levels to shares of the darkest ink nearby, so that dots and hairlines stay above them."""
    darkest = brightest(soft, math.ceil(1.5 * sigma))
    dim(darkest, levels)
    return darkest


def move_edges(ink: Coverage, pen: float, shift: float, roughness: float, rng: np.random.Generator) -> Coverage:
    """Return smooth-edged ink. It is only meaningful near the old ink, to which callers confine it."""
    sigma = max(0.8, 0.2 * pen, abs(shift))
    soft = soften(ink, sigma, cv2.BORDER_CONSTANT)
    levels = cut_levels(soft, sigma, shift, roughness, pen, rng)
    if shift <= 0:
        levels = spare_thin_ink(levels, soft, sigma)
    # The gain that makes the new edge one pixel wide.
    gain = sigma * (2 + 2 * math.cosh(SLOPE * shift / sigma)) / SLOPE
    return cv2.addWeighted(soft, gain, levels, -gain, 128)

"""Turn a line into a strip: ink from 0 to 255 at a fixed scale, with one row for each frame, from the right."""

import math

import cv2
import numpy as np

from baselines.shared.background import flatten_background
from baselines.shared.line_normaliser import LineInk, LineNormaliser, grey_quantiles
from datagen.core.arrays import Coverage, Grey
from datagen.core.errors import InputError

# The spread is a standard deviation, about a fifth of an em. Naskh's stacked letters need the widening, and the
# space's model reads the margins.
NORMALISER = LineNormaliser(height=32, centre=17.0, spread=5.1, aspect=1.08, margin=4)
MAX_FRAMES = 20_000


def measure_line(image: Grey) -> tuple[LineInk, int] | None:
    """Return the ink of a level line and the x at which its crop ends, or None if the image is blank."""
    if not image.size:
        return None
    # The border keeps a tightly cropped stroke from being taken for dark paper.
    border = len(image) // 4 + 1
    (background,) = grey_quantiles(image, lambda pixels: [0.8 * pixels])
    grey, level = flatten_background(np.pad(image, border, constant_values=background))
    solid = (grey <= level).view(np.uint8)
    left, top, width, height = cv2.boundingRect(solid)
    if not width:
        return None
    dark = cv2.mean(grey, solid)[0]
    shades = np.interp(np.arange(256), (0.7 * dark, 255 - 0.15 * (255 - dark)), (255, 0))
    ink = cv2.LUT(grey[top : top + height, left : left + width], shades.astype(np.uint8))
    # The power keeps a heavy baseline or long kashidas from shrinking the measure.
    profile = cv2.reduce(ink, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32F).ravel() ** 0.75 + 1e-6
    centre = float(np.average(np.arange(height) + 0.5, weights=profile))
    spread = math.sqrt(np.average(np.square(np.arange(height) + 0.5 - centre), weights=profile))
    spread *= 1 + 0.4 * min(height / width, 1)  # a few letters seldom reach both high and low
    return LineInk(ink, centre, 0.0, max(spread, 1.0)), left + width - border


def strip_of(line: LineInk, zoom: float = 1.0, stretch: float = 1.0, shift: float = 0.0) -> Coverage:
    """Return [frame, height]. `zoom` scales the line, `stretch` its length alone, and `shift` lowers it."""
    if NORMALISER.length(line) * zoom * stretch > MAX_FRAMES:
        raise InputError(f"a line is past the limit of {MAX_FRAMES:,} frames, about 2,000 letters")
    small = NORMALISER.resampled(line, zoom, stretch)
    return cv2.transpose(NORMALISER.strip(small, small.ink.shape[1] + 2 * NORMALISER.margin, shift=shift))

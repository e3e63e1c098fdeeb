"""A line as a strip: ink from 0 to 255 at a fixed scale, with one row for each frame, from the right."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from baselines.layout.paper import whiten
from datagen.errors import InputError
from datagen.sample import Pixels

HEIGHT = 32
MARGIN = 4  # blank frames at each end, which the space's model reads
MOST_FRAMES = 20_000
_SPREAD = 5.1  # the deviation of the ink's height, in the strip; about a fifth of an em
_MIDDLE = 17.0
_WIDENING = 1.08  # Naskh's stacked letters need the frames


class Ink(NamedTuple):
    pixels: Pixels  # cropped
    right: int  # the crop's end in the image
    middle: float
    spread: float

    @property
    def frames(self) -> float:
        return self.pixels.shape[1] * _SPREAD / self.spread * _WIDENING


def find_ink(image: Pixels) -> Ink | None:
    """Return the ink of a level line, or None if the image is blank."""
    if not image.size:
        return None
    # The border keeps a tightly cropped stroke from being taken for dark paper.
    border = len(image) // 4 + 1
    grey, level = whiten(np.pad(image, border, constant_values=_paper_shade(image)))
    solid = (grey <= level).view(np.uint8)
    left, top, width, height = cv2.boundingRect(solid)
    if not width:
        return None
    dark = cv2.mean(grey, solid)[0]
    shades = np.interp(np.arange(256), (0.7 * dark, 255 - 0.15 * (255 - dark)), (255, 0))
    pixels = cv2.LUT(grey[top : top + height, left : left + width], shades.astype(np.uint8))
    # The power keeps a heavy baseline or long kashidas from shrinking the measure.
    profile = cv2.reduce(pixels, 1, cv2.REDUCE_SUM, dtype=cv2.CV_32F).ravel() ** 0.75 + 1e-6
    middle = float(np.average(np.arange(height) + 0.5, weights=profile))
    spread = math.sqrt(np.average(np.square(np.arange(height) + 0.5 - middle), weights=profile))
    spread *= 1 + 0.4 * min(height / width, 1)  # a few letters seldom reach both high and low
    return Ink(pixels, left + width - border, middle, max(spread, 1.0))


def _paper_shade(image: Pixels) -> int:
    counts = cv2.calcHist([image], [0], None, [256], [0, 256]).cumsum()
    return int(np.searchsorted(counts, 0.8 * counts[-1]))


def strip_of(ink: Ink, zoom: float = 1.0, stretch: float = 1.0, drop: float = 0.0) -> Pixels:
    """Return [frame, height]. `zoom` scales the line, `stretch` its length alone, and `drop` lowers it."""
    frames, rows = ink.frames * zoom * stretch, len(ink.pixels) * _SPREAD / ink.spread * zoom
    if frames > MOST_FRAMES:
        raise InputError(f"a line is past the limit of {MOST_FRAMES:,} frames, about 2,000 letters")
    small = cv2.resize(ink.pixels, (max(round(frames), 1), max(round(rows), 1)), interpolation=cv2.INTER_AREA)
    top = ink.middle * len(small) / len(ink.pixels) - _MIDDLE - drop
    source = np.array([[0, -1, small.shape[1] - 1 + MARGIN], [1, 0, top]], np.float64)
    size = HEIGHT, small.shape[1] + 2 * MARGIN
    return cv2.warpAffine(small, source, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)

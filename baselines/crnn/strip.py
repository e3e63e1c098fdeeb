"""Measure a line's ink, so that it can be scaled to the strip of fixed height that the network reads."""

import math

import cv2
import numpy as np

from baselines.crnn.shape import MAX_WIDTH, NetworkShape
from baselines.shared.arrays import Binary
from baselines.shared.background import flatten_background
from baselines.shared.line_normaliser import LineInk, PlacedInk, grey_quantiles
from baselines.shared.tracking import tracked_line
from datagen.core.arrays import Grey

_MIN_CONTRAST = 32
_SLICES = 8
_OUTLIER_SPREADS = 4.3  # from the centre line, beyond which ink is not the line's
_MIN_SPREADS_FOR_SLOPE = 110  # a shorter line's slope would follow its letters


def measure_line(image: Grey, shape: NetworkShape) -> LineInk | None:
    """Find the ink of a grey image, or None if it is blank. Large print is reduced, without aliasing."""
    if (line := tracked_line(image) if shape.centre_line == "tracked" else _straight_line(image)) is None:
        return None
    ink, spread = line.ink, shape.strip.spread
    while line.spread > 2.6 * spread and min(ink.shape) > 1:
        ink = cv2.resize(ink[: len(ink) // 2 * 2, : ink.shape[1] // 2 * 2], None, None, 0.5, 0.5, cv2.INTER_AREA)
        line = LineInk(ink, line.centre / 2 - 0.25, line.slope, line.spread / 2, line.placed)
    if line.spread > 1.3 * spread:
        return line._replace(ink=cv2.GaussianBlur(ink, (3, 3), 0.33 * line.spread / spread))
    return line


def _straight_line(image: Grey) -> LineInk | None:
    if np.count_nonzero(image == 255) < image.size / 2:  # tinted paper may be unevenly lit
        image = flatten_background(image)[0]
    darkest, paper = grey_quantiles(image, lambda pixels: [min(pixels * 0.002, 50) + 0.5, pixels * 0.7])
    if paper - darkest < _MIN_CONTRAST:
        return None
    shades = np.clip((paper - np.arange(256)) / (paper - darkest) * 1.2 - 0.12, 0, 1)
    ink = cv2.LUT(image, np.rint(shades * 255).astype(np.uint8))
    left, top, width, height = cv2.boundingRect(cv2.compare(ink, np.array([127.0]), cv2.CMP_GT))
    ink = ink[max(top - 1, 0) : top + height + 1, max(left - 1, 0) : left + width + 1]
    return _fit(ink)._replace(placed=PlacedInk(ink, max(left - 1, 0), np.full(ink.shape[1], max(top - 1, 0))))


def _fit(ink: Binary) -> LineInk:
    """Fit the centre line by iteratively reweighted least squares, so that bits of its neighbours drop out."""
    height, width = ink.shape
    slices = min(_SLICES, width)
    each = width // slices
    mass = ink[:, : slices * each].reshape(height, slices, each).sum(axis=2, dtype=np.uint32) + 1e-3
    rows, x = np.arange(height)[:, None], (np.arange(slices) + 0.5) * each
    low, centre, high = np.searchsorted(np.cumsum(mass.sum(axis=1)), mass.sum() * np.array([0.25, 0.5, 0.75]))
    weights, slope = mass * (np.abs(rows - centre) <= 3 * (high - low)), 0.0
    for _ in range(4):
        away = np.abs(rows - centre - slope * x)
        spread = max(float((weights * away).sum() / weights.sum()), 0.75)
        weights = mass * np.clip(_OUTLIER_SPREADS - away / spread, 1e-6, 1)
        columns = weights.sum(axis=0)
        sums, middle = (weights * rows).sum(axis=0), columns @ x / columns.sum()
        slope = (
            float(sums @ (x - middle) / (columns @ (x - middle) ** 2))
            if width > _MIN_SPREADS_FOR_SLOPE * spread
            else 0.0
        )
        centre = float(sums.sum() / columns.sum() - slope * middle)
    return LineInk(ink, centre, slope, spread)


def natural_width(line: LineInk, shape: NetworkShape, zoom: float = 1.0) -> int:
    """Return the columns that the line's strip needs: a whole number of frames."""
    columns = min(shape.strip.length(line) * zoom + 2 * shape.strip.margin, MAX_WIDTH)
    return math.ceil(columns / shape.stride) * shape.stride + shape.stride

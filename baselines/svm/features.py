"""The thesis's 56 statistical features of a binarised, tightly cropped glyph (its section 4.3)."""

from functools import lru_cache

import cv2
import numpy as np

from datagen.sample import Pixels

FEATURES = 56
_PROFILE_LENGTH = 20
# Quadrants count from the top left, row by row.
_QUADRANT_PAIRS = ((0, 1), (2, 3), (0, 2), (1, 3), (0, 3), (1, 2))


def crop_ink(image: Pixels) -> Pixels:
    """Return 1 for ink and 0 for paper, by Otsu's threshold, cut to the ink. A blank image gives one pixel."""
    _, ink = cv2.threshold(image, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    x, y, width, height = cv2.boundingRect(ink)
    return ink[y : y + height, x : x + width] if width else ink[:1, :1]


def glyph_features(image: Pixels) -> Pixels:
    """Return the features of a grey glyph. A ratio's divisor is at least one pixel."""
    ink = crop_ink(image)
    height, width = ink.shape
    sums = cv2.integral(ink)
    rows, columns = np.diff(sums[:, -1]), np.diff(sums[-1])
    y, x = height // 2, width // 2
    total, top, left, corner = int(sums[-1, -1]), int(sums[y, -1]), int(sums[-1, x]), int(sums[y, x])
    black = (corner, top - corner, left - corner, total - top - left + corner)
    areas = (y * x, y * (width - x), (height - y) * x, (height - y) * (width - x))
    whole = [
        height / width,
        total / max(ink.size - total, 1),
        np.count_nonzero(ink[:, 1:] != ink[:, :-1]),
        np.count_nonzero(ink[1:] != ink[:-1]),
        *(count / max(area - count, 1) for count, area in zip(black, areas, strict=True)),
        *(black[first] / max(black[second], 1) for first, second in _QUADRANT_PAIRS),
        columns @ _centres(width) / max(total, 1),
        rows @ _centres(height) / max(total, 1),
    ]
    return np.concatenate((whole, _profile(rows), _profile(columns)))


def _profile(counts: Pixels) -> Pixels:
    return np.interp(_centres(_PROFILE_LENGTH), _centres(len(counts)), counts / max(counts.max(), 1))


@lru_cache(maxsize=1024)
def _centres(count: int) -> Pixels:
    return (np.arange(count) + 0.5) / count

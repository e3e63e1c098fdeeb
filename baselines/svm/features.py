"""Compute the thesis's 56 statistical features of a binarised, tightly cropped glyph (its section 4.3)."""

import cv2
import numpy as np

from baselines.shared.arrays import Binary, Features, Integers
from datagen.core.arrays import Grey
from datagen.core.compiled import compiled

FEATURES = 56
_PROFILE_LENGTH = 20
# Quadrants count from the top left, row by row.
_QUADRANT_PAIRS = ((0, 1), (2, 3), (0, 2), (1, 3), (0, 3), (1, 2))


def binarise(image: Grey) -> Binary:
    """Return 1 for ink and 0 for paper, by Otsu's threshold."""
    return cv2.threshold(image, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]


def glyph_features(image: Grey) -> Features:
    """Return the features of a grey glyph."""
    return ink_features(binarise(image))


def ink_features(ink: Binary) -> Features:
    """Return the features of a binarised glyph."""
    features = np.empty(FEATURES)
    write_features(_tight(ink).copy(), features)
    return features


def _tight(ink: Binary) -> Binary:
    """Cut the image to its ink. A blank one gives one pixel."""
    x, y, width, height = cv2.boundingRect(ink)
    return ink[y : y + height, x : x + width] if width else ink[:1, :1]


@compiled
def write_features(ink: Binary, out: Features) -> None:
    """Write the features of tightly cropped ink to `out`. A ratio's divisor is at least one pixel."""
    height, width = ink.shape
    rows, columns, black = np.zeros(height, np.int32), np.zeros(width, np.int32), np.zeros(4, np.int32)
    top, left = height // 2, width // 2
    across = down = total = 0
    for y in range(height):
        row, above = ink[y], ink[max(y - 1, 0)]
        count = on_left = 0
        for x in range(width):
            count += row[x]
            columns[x] += row[x]
            down += row[x] != above[x]
        for x in range(width - 1):
            across += row[x] != row[x + 1]
        for x in range(left):
            on_left += row[x]
        rows[y] = count
        total += count
        black[2 * (y >= top)] += on_left
        black[2 * (y >= top) + 1] += count - on_left
    out[0], out[1], out[2], out[3] = height / width, total / max(ink.size - total, 1), across, down
    for quadrant in range(4):
        area = (top if quadrant < 2 else height - top) * (width - left if quadrant % 2 else left)
        out[4 + quadrant] = black[quadrant] / max(area - black[quadrant], 1)
    for pair in range(len(_QUADRANT_PAIRS)):
        first, second = _QUADRANT_PAIRS[pair]
        out[8 + pair] = black[first] / max(black[second], 1)
    out[14] = _profile(columns, out[16 + _PROFILE_LENGTH :]) / max(total, 1)
    out[15] = _profile(rows, out[16:]) / max(total, 1)


@compiled
def _profile(counts: Integers, out: Features) -> float:
    """Write the counts, scaled to a maximum of 1 and resampled, to `out`. Return their first moment."""
    length, most, moment = len(counts), 1, 0.0
    for at in range(length):
        most = max(most, counts[at])
        moment += counts[at] * (at + 0.5) / length
    for step in range(_PROFILE_LENGTH):
        place = max((step + 0.5) * length / _PROFILE_LENGTH - 0.5, 0.0)
        before = int(place)
        after = min(before + 1, length - 1)
        out[step] = (counts[before] + (place - before) * (counts[after] - counts[before])) / most
    return moment

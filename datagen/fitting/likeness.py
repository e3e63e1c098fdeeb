"""Measure how unlike the letters of two sets of lines are.

Each set is cut into patches about a letter wide, and each patch is compared with the nearest of the other set. So the
measure is blind to spacing and size, and needs the texts to be only roughly the same.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from datagen.fitting.appearance import MeasuredLine

Patches = NDArray[np.float32]  # [patch, feature], each of length 1

_SPREAD, _ROWS, _COLUMNS = 5.0, 36, 20  # pixels, in the strip that patches are cut from
_SCANNED_STEP = 6  # columns between the patches of the scans
_PROPORTION_WEIGHT = 1.0  # how much it counts against a font that it must be stretched
_INK_GAIN = 0.2  # the logarithm of how much bolder a font usually looks once it is printed and scanned


class Scans:
    """The user's lines, to be compared with drawn ones."""

    def __init__(self, lines: Sequence[MeasuredLine]) -> None:
        self._lines = lines
        self._patches = np.concatenate([_patches(line, 1, _SCANNED_STEP, (0,)) for line in lines])

    def distance(self, drawn: Sequence[MeasuredLine | None]) -> float:
        """Return how unlike the scans these lines of the same texts are, from 0 to about 0.3."""
        pairs = [(real, line) for real, line in zip(self._lines, drawn, strict=True) if line]
        if 2 * len(pairs) < len(drawn):
            return np.inf
        stretch = float(np.median([_length(real) / _length(line) for real, line in pairs]))
        alike = self._patches @ np.concatenate([_patches(line, stretch, 2, (-1, 1)) for _, line in pairs]).T
        nearest = np.sqrt((1 - alike.max(axis=1)).clip(0)).mean()
        # Patches hardly tell a bold face from the regular one.
        bolder = np.log(np.median([_boldness(real) / _boldness(line) for real, line in pairs])) - _INK_GAIN
        return float(nearest**2 * (1 + _PROPORTION_WEIGHT * np.log(stretch) ** 2) * (1 + bolder**2))


def _length(line: MeasuredLine) -> float:
    return line.appearance.inked / line.appearance.spread


def _boldness(line: MeasuredLine) -> float:
    return line.appearance.pen / line.appearance.spread


def _patches(line: MeasuredLine, stretch: float, step: int, rises: Sequence[int]) -> Patches:
    scale = _SPREAD / line.appearance.spread
    size = max(round(line.ink.shape[1] * scale * stretch), 1), max(round(len(line.ink) * scale), _ROWS + 4)
    strip = cv2.resize(line.ink, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)
    strip = cv2.GaussianBlur(np.pad(strip, ((0, 0), (_COLUMNS // 2,) * 2)), (0, 0), 1.1)
    windows = sliding_window_view(strip, (_ROWS, _COLUMNS))[np.add(rises, (len(strip) - _ROWS) // 2), ::step, ::2, ::2]
    patches = windows.reshape(-1, _ROWS * _COLUMNS // 4)
    lengths = np.linalg.norm(patches, axis=1)
    is_inked = lengths >= 0.6 * np.median(lengths) + 1e-6
    return np.asarray(patches[is_inked] / lengths[is_inked, None], np.float32)

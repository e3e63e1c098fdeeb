"""Centre a line and scale it, by the vertical spread of its ink, into a strip of fixed height.

How the centre and the spread are estimated belongs to each recognizer, whose model was trained on that estimate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from baselines.shared.arrays import Integers
from datagen.core.arrays import Coverage, Grey


class PlacedInk(NamedTuple):
    """A line's ink at the scale of its image, with the place there of each of its columns."""

    ink: Coverage
    left: int
    tops: Integers  # the image's row for each column's first


class LineInk(NamedTuple):
    """A line's ink, cropped, and its centre line."""

    ink: Coverage
    centre: float  # the centre line's row at column 0
    slope: float
    spread: float  # the ink's typical distance from the centre line
    placed: PlacedInk | None = None  # where it lies in its image, for a recognizer that boxes words


@dataclass(frozen=True)
class LineNormaliser:
    """The strip that a model expects, in its pixels. It is mirrored, so that column 0 is the line's right end."""

    height: int
    centre: float
    spread: float
    aspect: float  # the scale across, over the scale down
    margin: int  # blank columns at each end

    def length(self, line: LineInk) -> float:
        """Return the columns that the line's ink takes in the strip."""
        return float(line.ink.shape[1] * self.spread / line.spread * self.aspect)

    def resampled(self, line: LineInk, zoom: float = 1.0, stretch: float = 1.0) -> LineInk:
        """Return a level line at the strip's scale, by area averaging. `stretch` scales its length alone."""
        size = self.length(line) * zoom * stretch, len(line.ink) * self.spread / line.spread * zoom
        ink = cv2.resize(line.ink, [max(round(side), 1) for side in size], interpolation=cv2.INTER_AREA)
        return LineInk(ink, line.centre * len(ink) / len(line.ink), 0.0, self.spread)

    def strip(
        self, line: LineInk, width: int, *, zoom: float = 1.0, shift: float = 0.0, shear: float = 0.0
    ) -> Coverage:
        """Return the line, level and `width` columns wide. Training varies its height, row and slant."""
        last = line.ink.shape[1] - 1
        across, down = (last + 1) / (width - 2 * self.margin), line.spread / self.spread / zoom
        start = last + self.margin * across
        top = line.centre + line.slope * start - (self.centre + shift) * down
        source = np.array(
            [[-across, shear * across, start - shear * across * self.centre], [-across * line.slope, down, top]]
        )
        return cv2.warpAffine(line.ink, source, (width, self.height), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)


def grey_quantiles(image: Grey, ranks: Callable[[float], list[float]]) -> Integers:
    """Return the grey levels at some ranks, darkest first. `ranks` is given the number of pixels."""
    counts = cv2.calcHist([image], [0], None, [256], [0, 256]).cumsum()
    return np.searchsorted(counts, ranks(counts[-1]))

"""Find phrases: runs of words with no more than a word's space between them, as on one line of a cell."""

from dataclasses import dataclass

import cv2
import numpy as np

from baselines.layout.blobs import Blobs, Extent
from baselines.layout.intervals import split_at_gaps
from baselines.layout.rules import FoundRule
from baselines.shared.arrays import Flags, Floats, Integers

MAX_SPACE = 0.9  # in text heights
_CORE = 0.4  # text heights above and below a letter's centre, which its neighbours on the line share


@dataclass(frozen=True)
class Phrases:
    """The positions of a page's phrases, as parallel arrays."""

    left: Floats
    right: Floats
    y: Floats  # the centre of its ink
    height: Floats  # closely set lines may run together into one phrase
    size: float

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, chosen: Flags | Integers) -> "Phrases":
        return Phrases(self.left[chosen], self.right[chosen], self.y[chosen], self.height[chosen], self.size)

    @property
    def x(self) -> Floats:
        return (self.left + self.right) / 2

    def within(self, extent: Extent | tuple[float, float, float, float]) -> "Phrases":
        """Return the phrases whose centres lie in a box."""
        return self[(extent[0] <= self.x) & (self.x < extent[2]) & (extent[1] <= self.y) & (self.y < extent[3])]

    def levels(self) -> list[Integers]:
        """Return the phrases at each height, from the top."""
        return split_at_gaps(np.arange(len(self)), self.y, self.y, 0.55 * self.size)


def find_phrases(blobs: Blobs, members: Integers, walls: list[FoundRule]) -> Phrases:
    """Join the components into phrases, which never pass an upright rule."""
    size, step = blobs.size, max(1, int(blobs.size / 10))
    canvas = np.zeros(np.add(blobs.labels.shape, step) // step, np.uint8)
    x, y = (blobs.x[members] // step).astype(np.intp), (blobs.y[members] // step).astype(np.intp)
    reach = np.where(blobs.is_body[members], int(_CORE * size / step), 0)
    lefts, rights = blobs.left[members] - MAX_SPACE * size / 2, blobs.right[members] + MAX_SPACE * size / 2
    boxes = np.column_stack((np.rint(lefts / step), y - reach, np.rint(rights / step), y + reach + 1))
    for x0, y0, x1, y1 in boxes.clip(0).astype(int).tolist():
        canvas[y0:y1, x0:x1] = 1
    for at, start, end in walls:
        canvas[int(start / step) : int(end / step) + 1, int(at / step) : int(at / step) + 1] = 0
    count, labels, stats, _ = cv2.connectedComponentsWithStats(canvas, connectivity=4)
    owner, area = labels[y, x], blobs.area[members]
    left, right = np.full(count, np.inf), np.zeros(count)
    np.minimum.at(left, owner, blobs.left[members])
    np.maximum.at(right, owner, blobs.right[members])
    centre = np.bincount(owner, area * blobs.y[members], count) / np.bincount(owner, area, count).clip(1)
    height = stats[:, cv2.CC_STAT_HEIGHT] * float(step)
    return Phrases(left, right, centre, height, size)[np.setdiff1d(owner[blobs.is_body[members]], 0)]

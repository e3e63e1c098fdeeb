"""Sort the connected components of a page into letter bodies, marks, and what is not text."""

from copy import copy
from functools import cached_property

import cv2
import numpy as np

from baselines.shared.arrays import Binary, Components, Flags, Floats, Integers
from datagen.core.errors import InputError

Extent = tuple[int, int, int, int]  # x0, y0, x1, y1 in the levelled page, end exclusive

MAX_BLOBS = 100_000  # a dense newspaper page has 40,000
_MIN_SIZE = 4  # pixels; nothing smaller can be read


def check_blob_count(count: int) -> None:
    """Raise `InputError` if a page has too many connected components."""
    if count > MAX_BLOBS:
        raise InputError(f"the image has {count:,} connected components; the limit for a page is {MAX_BLOBS:,}")


class Blobs:
    """A page's connected components, as arrays.

    Component 0 is the paper, and `size` is about the height of an alef, or 0.
    """

    def __init__(self, ink: Binary, size: float | None = None) -> None:
        _, labels, stats, centres = cv2.connectedComponentsWithStats(ink, connectivity=8)
        self.labels: Components = labels
        self.left, self.top, self.width, self.height, self.area = stats.T.astype(np.int64)
        self.right, self.bottom = self.left + self.width, self.top + self.height
        self.x, self.y = np.nan_to_num(centres.T)
        self._sort(self.text_size(np.arange(1, len(stats))) if size is None else size)

    def _sort(self, size: float) -> None:
        self.size = size
        picture = (self.height > 7 * size) | ((self.height > 3 * size) & (self.width > 12 * size))
        rule = (self.width > 5 * size) & (self.height < 0.3 * size + 0.012 * self.width)
        rule |= (self.height > 3 * size) & (self.width < 0.08 * self.height)
        speck = self.area < 0.007 * size**2
        self.is_text = ~(picture | rule | speck)
        self.is_text[0] = False
        self.is_figure = picture | rule
        self.is_figure[0] = False
        self.is_body = self.is_text & (self.height > 0.5 * size) & (self.area > 0.03 * size**2)

    def text_size(self, members: Integers) -> float:
        """Return the median height, by weights that let neither many specks nor one picture decide it."""
        fit = members[self.height[members] >= _MIN_SIZE]
        if not len(fit):
            return 0.0
        fit = fit[np.argsort(self.height[fit])]
        area = self.area[fit]
        weight = np.cumsum(np.minimum(area, np.sort(area)[-1 - min(len(area) // 8, 20)]))
        return float(self.height[fit[np.searchsorted(weight, weight[-1] / 2)]])

    def part(self, members: Integers, size: float | None = None) -> "Blobs":
        """Return the same components, of which only `members` can be text, and that of another size if given."""
        part = copy(self)
        part._sort(size or self.size)
        chosen = np.zeros(len(self.area), bool)
        chosen[members] = True
        part.is_text &= chosen
        # A word with no tall letter is as low as a mark, but much longer.
        is_flat_word = part.is_text & (part.width > 1.2 * part.size) & (part.height > 0.35 * part.size)
        part.is_body = (part.is_body & chosen) | is_flat_word
        return part

    @cached_property
    def stroke(self) -> Floats:
        """Return the thickness of each component's strokes: twice its area over its perimeter."""
        ink = (self.labels > 0).view(np.uint8)
        rim = ink > cv2.erode(ink, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))
        thickness: Floats = 2 * self.area / np.bincount(self.labels[rim], minlength=len(self.area)).clip(1)
        return thickness

    def extent(self, members: Integers) -> Extent:
        """Return the box around some components."""
        left, top = self.left[members].min(), self.top[members].min()
        return int(left), int(top), int(self.right[members].max()), int(self.bottom[members].max())

    def within(self, members: Integers, extent: tuple[float, float, float, float]) -> Integers:
        """Return those of `members` whose centres lie in a box."""
        x, y = self.x[members], self.y[members]
        inside: Integers = members[(extent[0] <= x) & (x < extent[2]) & (extent[1] <= y) & (y < extent[3])]
        return inside

    def mask(self, chosen: Flags) -> Binary:
        """Return 1 on the components whose flag is set."""
        return chosen.astype(np.uint8).take(self.labels)

    def border(self, *, spare_rules: bool = False) -> Flags:
        """Flag the scanner's border, and the crumbs along it. The rules of a tightly cut table may be spared."""
        height, width = self.labels.shape
        at_edge = (self.left == 0) | (self.top == 0) | (self.right == width) | (self.bottom == height)
        border: Flags = self.is_figure & at_edge
        if spare_rules and border.any():
            border &= self.stroke > 0.3 * self.size
        if border.any():
            step = max(1, int(self.size / 8))
            small = self.labels[::step, ::step]
            reach = np.ones((int(2 * self.size / step) | 1,) * 2, np.uint8)
            near = cv2.dilate(border.view(np.uint8).take(small), reach)
            border |= near[(self.y // step).astype(int), (self.x // step).astype(int)] > 0
            border[0] = False
        return border

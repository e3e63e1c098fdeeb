"""The connected components of a page, sorted into letter bodies, marks, and what is not text."""

import cv2
import numpy as np

from baselines.arrays import Binary, Components, Flags

_MIN_SIZE = 4  # pixels; nothing smaller can be read


class Blobs:
    """Arrays indexed by component; component 0 is the paper. `size` is about the height of an alef, or 0."""

    def __init__(self, ink: Binary, size: float | None = None) -> None:
        _, labels, stats, centres = cv2.connectedComponentsWithStats(ink, connectivity=8)
        self.labels: Components = labels
        self.left, self.top, self.width, self.height, self.area = stats.T.astype(np.int64)
        self.right, self.bottom = self.left + self.width, self.top + self.height
        self.x, self.y = np.nan_to_num(centres.T)
        self.size = size = self._text_size() if size is None else size
        picture = (self.height > 7 * size) | ((self.height > 3 * size) & (self.width > 12 * size))
        rule = (self.width > 5 * size) & (self.height < 0.3 * size + 0.012 * self.width)
        rule |= (self.height > 3 * size) & (self.width < 0.08 * self.height)
        speck = self.area < 0.007 * size**2
        self.is_text = ~(picture | rule | speck)
        self.is_text[0] = False
        self.is_figure = picture | rule
        self.is_figure[0] = False
        self.is_body = self.is_text & (self.height > 0.5 * size) & (self.area > 0.03 * size**2)

    def _text_size(self) -> float:
        """Return the median height, by weights that let neither many specks nor one picture decide it."""
        fit = np.flatnonzero(self.height[1:] >= _MIN_SIZE) + 1
        if not len(fit):
            return 0.0
        fit = fit[np.argsort(self.height[fit])]
        area = self.area[fit]
        weight = np.cumsum(np.minimum(area, np.sort(area)[-1 - min(len(area) // 8, 20)]))
        return float(self.height[fit[np.searchsorted(weight, weight[-1] / 2)]])

    def mask(self, chosen: Flags) -> Binary:
        """Return 1 on the components whose flag is set."""
        return chosen.astype(np.uint8).take(self.labels)

    def border(self) -> Flags:
        """Flag the scanner's border, and the crumbs along it."""
        height, width = self.labels.shape
        at_edge = (self.left == 0) | (self.top == 0) | (self.right == width) | (self.bottom == height)
        border = self.is_figure & at_edge
        if border.any():
            step = max(1, int(self.size / 8))
            small = self.labels[::step, ::step]
            reach = np.ones((int(2 * self.size / step) | 1,) * 2, np.uint8)
            near = cv2.dilate(border.view(np.uint8).take(small), reach)
            border |= near[(self.y // step).astype(int), (self.x // step).astype(int)] > 0
            border[0] = False
        return border

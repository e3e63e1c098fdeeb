"""Hold a line that was cut out of its page, and map its points back to the page."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from baselines.shared.arrays import Binary, Coordinates, Floats, Integers
from datagen.core.arrays import Grey
from datagen.core.boxes import corners

_CLEARANCE = 2  # pixels between the ink and a line's polygon


@dataclass(frozen=True, eq=False)
class TextLine:
    """One line, straightened, with its dots and marks and without its neighbours' ink."""

    image: Grey  # grey on white, at the page's scale, or twice or half that, with a small margin
    ink: Binary  # 1 on the ink of `image`
    matrix: Floats  # 2 × 3, from `image` to the page, once `drop` is added to y
    drop: Floats  # how far each column was raised to unbend the line
    baseline_row: int
    page_size: tuple[int, int]  # width and height

    @property
    def box(self) -> tuple[int, int, int, int]:
        """Return the line's (x0, y0, x1, y1) in the page, end exclusive."""
        return self.page_box(*_edge_points(self.ink))

    @property
    def baseline(self) -> Integers:
        """Return the baseline's points in the page, as [point, x or y], from the line's left end."""
        left, _, width, _ = cv2.boundingRect(self.ink)
        x = np.linspace(left, left + width - 1, 2 + self.drop.any() * min(width // len(self.ink), 8))
        return self.to_page(x, np.full(len(x), self.baseline_row - 1)).T

    @property
    def polygon(self) -> Integers:
        """Return an outline in the page that follows the ink, and so leaves out most of the neighbours'."""
        left, top, width, height = cv2.boundingRect(self.ink)
        edges = np.linspace(left, left + width, max(2 * width // height, 1) + 1).astype(np.intp)
        inked = np.maximum.reduceat(self.ink[:, : left + width], edges[:-1], axis=1)
        inked[min(max(self.baseline_row - height // 4, top), self.baseline_row - 1) : self.baseline_row] = 1
        tops, bottoms = inked.argmax(axis=0), len(inked) - 1 - inked[::-1].argmax(axis=0)
        # Each corner clears the slices on both its sides.
        tops = np.minimum(np.append(tops, tops[-1]), np.append(tops[0], tops))
        bottoms = np.maximum(np.append(bottoms, bottoms[-1]), np.append(bottoms[0], bottoms))
        edges[0], edges[-1] = left - _CLEARANCE, left + width + _CLEARANCE
        return self.to_page(np.append(edges, edges[::-1]), np.append(tops - _CLEARANCE, bottoms[::-1] + _CLEARANCE)).T

    def placed(self, box: Sequence[float]) -> tuple[int, int, int, int]:
        """Return the box in the page of the ink in a box of `image`."""
        x0, y0, x1, y1 = map(int, box)
        x, y = _edge_points(self.ink[y0:y1, x0:x1])
        return self.page_box(x + x0, y + y0) if len(x) else self.page_box(*np.array(corners((x0, y0, x1, y1))).T)

    def to_page(self, x: Coordinates, y: Coordinates) -> Integers:
        """Return the page's pixels, as [x or y, point], under these points of `image`."""
        y = y + self.drop.take(np.rint(x).astype(np.intp), mode="clip")
        points = np.rint(self.matrix[:, :2] @ np.array((x, y)) + self.matrix[:, 2:])
        pixels: Integers = points.clip(0, np.subtract(self.page_size, 1)[:, None]).astype(np.intp)
        return pixels

    def page_box(self, x: Integers, y: Integers) -> tuple[int, int, int, int]:
        """Return the box in the page of these points of `image`."""
        points = self.to_page(x, y)
        (x0, y0), (x1, y1) = points.min(axis=1), points.max(axis=1) + 1
        return int(x0), int(y0), int(x1), int(y1)


def _edge_points(ink: Binary) -> Integers:
    """Return [x or y, point] of the ink's outlines, which have the same box as all its pixels and are far fewer."""
    outlines = cv2.findContours(ink, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0] if ink.size else ()
    return np.concatenate([np.zeros((0, 1, 2), np.intp), *outlines])[:, 0].T

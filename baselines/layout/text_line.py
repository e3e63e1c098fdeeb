"""Cut each line out of its page, and map its points back to the page."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from baselines.layout.assignment import assign_ink
from baselines.layout.blobs import Blobs, Extent
from baselines.layout.level_page import LevelPage
from baselines.layout.tracks import Track
from baselines.shared.arrays import Binary, Coordinates, Floats, Integers
from datagen.core.arrays import Grey

_MARGIN = 0.25  # of the text's height, around each line
_CLEARANCE = 2  # pixels between the ink and a line's polygon


@dataclass(frozen=True, eq=False)
class TextLine:
    """One line, straightened, with its dots and marks and without its neighbours' ink."""

    image: Grey  # grey on white, at the page's scale, with a small margin
    ink: Binary  # 1 on the ink of `image`
    matrix: Floats  # 2 × 3, from `image` to the page, once `drop` is added to y
    drop: Floats  # how far each column was raised to unbend the line
    page_size: tuple[int, int]  # width and height
    extent: Extent = (0, 0, 0, 0)  # its box once the page is level
    top: int = 0  # the y of `image` there, before `drop`

    @property
    def box(self) -> tuple[int, int, int, int]:
        """Return the line's (x0, y0, x1, y1) in the page, end exclusive."""
        y, x = np.nonzero(self.ink)
        return self.page_box(x, y)

    @cached_property
    def baseline_row(self) -> int:
        """Return the row of `image` at the foot of the stroke that joins the letters."""
        profile = self.ink.sum(axis=1)
        peak = int(profile.argmax())
        return peak + int(np.append(profile[peak:] < profile[peak] / 2, True).argmax()) - 1

    @property
    def level_baseline(self) -> float:
        """Return the baseline's mean y once the page is level."""
        return self.top + self.baseline_row + float(self.drop.mean())

    @property
    def baseline(self) -> Integers:
        """Return the baseline's points in the page, as [point, x or y], from the line's left end."""
        left, _, width, _ = cv2.boundingRect(self.ink)
        x = np.linspace(left, left + width - 1, 2 + self.drop.any() * min(width // len(self.ink), 8))
        return self.to_page(x, np.full(len(x), self.baseline_row)).T

    @property
    def polygon(self) -> Integers:
        """Return an outline in the page that follows the ink, and so leaves out most of the neighbours'."""
        left, top, width, height = cv2.boundingRect(self.ink)
        edges = np.linspace(left, left + width, max(2 * width // height, 1) + 1).astype(np.intp)
        inked = np.maximum.reduceat(self.ink[:, : left + width], edges[:-1], axis=1)
        inked[max(self.baseline_row - height // 4, top) : self.baseline_row + 1] = 1
        tops, bottoms = inked.argmax(axis=0), len(inked) - 1 - inked[::-1].argmax(axis=0)
        # Each corner clears the slices on both its sides.
        tops = np.minimum(np.append(tops, tops[-1]), np.append(tops[0], tops))
        bottoms = np.maximum(np.append(bottoms, bottoms[-1]), np.append(bottoms[0], bottoms))
        edges[0], edges[-1] = left - _CLEARANCE, left + width + _CLEARANCE
        return self.to_page(np.append(edges, edges[::-1]), np.append(tops - _CLEARANCE, bottoms[::-1] + _CLEARANCE)).T

    def columns(self, start: int, end: int) -> "TextLine":
        """Return the part of the line in these columns of `image`, which must hold ink."""
        ink = np.ascontiguousarray(self.ink[:, start:end])
        matrix = np.column_stack((self.matrix[:, :2], self.matrix @ (start, 0, 1)))
        left, _, width, _ = cv2.boundingRect(ink)
        left += start + self.extent[0] - cv2.boundingRect(self.ink)[0]
        extent = (left, self.extent[1], left + width, self.extent[3])
        return TextLine(self.image[:, start:end], ink, matrix, self.drop[start:end], self.page_size, extent, self.top)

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


def cut_lines(page: LevelPage, blobs: Blobs, tracks: list[Track]) -> dict[Track, TextLine]:
    """Share the text of `blobs` among the tracks, and return the line of each that gets any, in order."""
    lines = {}
    for track, (x, y) in zip(tracks, assign_ink(blobs, tracks) if tracks else (), strict=True):
        if len(x):
            crop, ink, corner, drop = _cut_out(page.grey, page.level, x, y, track, blobs.size)
            placed = np.column_stack((page.matrix[:, :2], page.matrix @ (*corner, 1)))
            extent = int(x.min()), int(y.min()), int(x.max()) + 1, int(y.max()) + 1
            if ink.any():
                lines[track] = TextLine(crop, ink, placed, drop, page.image_size, extent, corner[1])
    return lines


def _cut_out(
    grey: Grey, level: int, x: Integers, y: Integers, track: Track, size: float
) -> tuple[Grey, Binary, tuple[int, int], Floats]:
    """Return the line's image and ink, their top left corner, and the drop of each column."""
    margin = max(2, round(_MARGIN * size))
    left, top = max(x.min() - margin, 0), max(y.min() - margin, 0)
    window = grey[top : y.max() + 1 + margin, left : x.max() + 1 + margin]
    x, y = x - left, y - top
    ink = np.zeros_like(window)
    ink[y, x] = 1
    # The pale rim of each stroke stays, and so do faint hairlines between its parts.
    rim = np.ones((2 * max(1, round(size / 12)) + 1,) * 2, np.uint8)
    foreign = cv2.dilate((window <= level).view(np.uint8) - ink, np.ones((3, 3), np.uint8))
    image = np.where(ink | (cv2.dilate(ink, rim) > foreign), window, np.uint8(255))
    drop = _fit_curve(track, left + np.arange(image.shape[1]), x, y, size)
    if drop.any():
        level_y = y - drop[x]
        drop += level_y.min() - margin
        rows = np.arange(np.ptp(level_y) + 1 + 2 * margin)[:, None] + drop
        across = np.broadcast_to(np.arange(image.shape[1]), rows.shape)
        bent = cv2.remap(image, across.astype(np.float32), rows.astype(np.float32), cv2.INTER_CUBIC, borderValue=255)
        image, ink = bent, (bent <= level).view(np.uint8)
    return image, ink, (left, top), drop


def _fit_curve(track: Track, columns: Integers, x: Integers, y: Integers, size: float) -> Floats:
    """Return the smooth curve through the ridge that best sharpens the row profile, or zeros if none does."""

    def sharpness(drop: Floats) -> float:
        rows = np.rint(y - drop[x]).astype(np.intp)
        profile = np.convolve(np.bincount(rows - rows.min()), (1, 2, 1))
        return float(profile @ profile)

    best = np.zeros(len(columns))
    most = sharpness(best)
    for degree in (1, 2, 4):
        if 8 * degree * size < len(columns) < 32_000 and len(track.x) > 4 * degree:
            drop = np.polynomial.Polynomial.fit(track.x, track.y - track.y.mean(), degree)(columns)
            if (gained := sharpness(drop)) > 1.03 * most:
                best, most = drop, gained
    return best

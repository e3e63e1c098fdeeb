"""From a page to its lines."""

from dataclasses import dataclass

import cv2
import numpy as np

from baselines.arrays import Binary, Coordinates, Floats, Integers
from baselines.layout.assignment import assign_ink
from baselines.layout.background import flatten_background
from baselines.layout.blobs import Blobs
from baselines.layout.columns import blocks
from baselines.layout.skew import deskew, skew_angle
from baselines.layout.tracks import Track, find_tracks
from datagen.arrays import Grey
from datagen.errors import InputError
from datagen.limits import check_image_size

MAX_BLOBS = 100_000  # a dense newspaper page has 40,000
_MARGIN = 0.25  # of the text's height, around each line


@dataclass(frozen=True, eq=False)
class TextLine:
    """One line, straightened, with its dots and marks and without its neighbours' ink."""

    image: Grey  # grey on white, at the page's scale, with a small margin
    ink: Binary  # 1 on the ink of `image`
    matrix: Floats  # 2 × 3, from `image` to the page, once `drop` is added to y
    drop: Floats  # how far each column was raised to unbend the line
    page_size: tuple[int, int]  # width and height

    @property
    def box(self) -> tuple[int, int, int, int]:
        """The line's (x0, y0, x1, y1) in the page, end exclusive."""
        y, x = np.nonzero(self.ink)
        return self.page_box(x, y)

    def to_page(self, x: Coordinates, y: Coordinates) -> Integers:
        """Return the page's pixels, as [x or y, point], under these points of `image`."""
        y = y + self.drop.take(np.rint(x).astype(np.intp), mode="clip")
        points = np.rint(self.matrix[:, :2] @ np.array((x, y)) + self.matrix[:, 2:])
        return points.clip(0, np.subtract(self.page_size, 1)[:, None]).astype(np.intp)

    def page_box(self, x: Integers, y: Integers) -> tuple[int, int, int, int]:
        """Return the box in the page of these points of `image`."""
        points = self.to_page(x, y)
        (x0, y0), (x1, y1) = points.min(axis=1), points.max(axis=1) + 1
        return int(x0), int(y0), int(x1), int(y1)


def find_lines(image: Grey) -> list[TextLine]:
    """Return the lines of a grey page in reading order, right column first. A page without text has none."""
    return _find(image, columns=True)


def find_line(image: Grey) -> TextLine | None:
    """Return the line in an image of one line or word, without the bits of its neighbours."""
    return max(_find(image, columns=False), key=lambda line: cv2.countNonZero(line.ink), default=None)


def check_blob_count(count: int) -> None:
    if count > MAX_BLOBS:
        raise InputError(f"the image has {count:,} connected components; the limit for a page is {MAX_BLOBS:,}")


def _find(image: Grey, *, columns: bool) -> list[TextLine]:
    check_image_size(*image.shape[::-1])
    if not image.size:
        return []
    grey, level = flatten_background(image)
    blobs = Blobs((grey <= level).view(np.uint8))
    check_blob_count(len(blobs.area))
    size = blobs.size
    border = blobs.border()
    if not size or not (blobs.is_body & ~border).any():
        return []
    if border.any():
        grey[cv2.dilate(blobs.mask(border), np.ones((5, 5), np.uint8)) > 0] = 255
    bodies = blobs.mask(blobs.is_body & ~border)
    grey, matrix = deskew(grey, bodies, skew_angle(bodies, size), round(2.5 * size))
    del blobs, bodies
    blobs = Blobs((grey <= level).view(np.uint8), size)
    numbers = np.flatnonzero(blobs.is_body)
    parts = blocks(blobs, numbers) if columns else [numbers]
    tracks = [track for part in parts if len(part) for track in find_tracks(blobs, part)]
    if not tracks:
        return []
    lines = []
    for track, (x, y) in zip(tracks, assign_ink(blobs, tracks), strict=True):
        if len(x):
            crop, ink, corner, drop = _cut_out(grey, level, x, y, track, size)
            placed = np.column_stack((matrix[:, :2], matrix @ (*corner, 1)))
            lines.append(TextLine(crop, ink, placed, drop, (image.shape[1], image.shape[0])))
    return [line for line in lines if line.ink.any()]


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

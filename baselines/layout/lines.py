"""From a page to its lines."""

from dataclasses import dataclass

import cv2
import numpy as np

from baselines.layout.blobs import Blobs
from baselines.layout.columns import blocks
from baselines.layout.paper import whiten
from baselines.layout.skew import skew_angle, upright
from baselines.layout.tracks import Track, find_tracks
from datagen.errors import InputError
from datagen.limits import check_image_size
from datagen.sample import Pixels

MOST_BLOBS = 100_000  # a dense newspaper page has 40,000
_MARGIN = 0.25  # of the text's height, around each line


@dataclass(frozen=True, eq=False)
class TextLine:
    """One line, straightened, with its dots and marks and without its neighbours' ink."""

    image: Pixels  # grey on white, at the page's scale, with a small margin
    ink: Pixels  # 1 on the ink of `image`
    matrix: Pixels  # 2 × 3, from `image` to the page, once `drop` is added to y
    drop: Pixels  # how far each column was raised to unbend the line

    @property
    def box(self) -> tuple[int, int, int, int]:
        """The line's (x0, y0, x1, y1) in the page, end exclusive."""
        y, x = np.nonzero(self.ink)
        return self.page_box(x, y)

    def to_page(self, x: Pixels, y: Pixels) -> Pixels:
        """Return the page's pixels, as [x or y, point], under these points of `image`."""
        y = y + self.drop.take(np.rint(x).astype(np.intp), mode="clip")
        return np.rint(self.matrix[:, :2] @ (x, y) + self.matrix[:, 2:]).clip(0).astype(np.intp)

    def page_box(self, x: Pixels, y: Pixels) -> tuple[int, int, int, int]:
        """Return the box in the page of these points of `image`."""
        points = self.to_page(x, y)
        (x0, y0), (x1, y1) = points.min(axis=1), points.max(axis=1) + 1
        return int(x0), int(y0), int(x1), int(y1)


def find_lines(image: Pixels) -> list[TextLine]:
    """Return the lines of a grey page in reading order, right column first. A page without text has none."""
    return _find(image, columns=True)


def find_line(image: Pixels) -> TextLine | None:
    """Return the line in an image of one line or word, without the bits of its neighbours."""
    return max(_find(image, columns=False), key=lambda line: cv2.countNonZero(line.ink), default=None)


def _find(image: Pixels, *, columns: bool) -> list[TextLine]:
    check_image_size(*image.shape[::-1])
    if not image.size:
        return []
    grey, level = whiten(image)
    blobs = Blobs((grey <= level).view(np.uint8))
    if len(blobs.area) > MOST_BLOBS:
        raise InputError(f"the image has {len(blobs.area):,} separate blots of ink; the limit is {MOST_BLOBS:,}")
    size = blobs.size
    border = blobs.border()
    if not size or not (blobs.is_body & ~border).any():
        return []
    if border.any():
        grey[cv2.dilate(blobs.mask(border), np.ones((5, 5), np.uint8)) > 0] = 255
    bodies = blobs.mask(blobs.is_body & ~border)
    grey, matrix = upright(grey, bodies, skew_angle(bodies, size), round(2.5 * size))
    del blobs, bodies
    blobs = Blobs((grey <= level).view(np.uint8), size)
    numbers = np.flatnonzero(blobs.is_body)
    parts = blocks(blobs, numbers) if columns else [numbers]
    tracks = [track for part in parts if len(part) for track in find_tracks(blobs, part)]
    if not tracks:
        return []
    return [
        _cut_out(grey, level, *points, track, size, matrix)
        for track, points in zip(tracks, _share_ink(blobs, tracks), strict=True)
        if len(points[0])
    ]


def _share_ink(blobs: Blobs, tracks: list[Track]) -> list[tuple[Pixels, Pixels]]:
    """Return the x and y of each line's ink."""
    owner = np.full(len(blobs.area), -1, np.int32)
    for number, track in enumerate(tracks):
        owner[track.bodies] = number
    marks = np.flatnonzero(blobs.is_text & (owner < 0))
    owner[marks] = _owners_of_marks(blobs, tracks, marks)
    x, y = cv2.findNonZero(blobs.mask(owner >= 0)).reshape(-1, 2).T
    labels = blobs.labels[y, x]
    owners = owner[labels]
    for tall in np.flatnonzero((owner >= 0) & (blobs.height > 1.5 * blobs.size)):
        centre = blobs.x[tall]
        crossed = [
            number
            for number, track in enumerate(tracks)
            if track.x[0] - blobs.size < centre < track.x[-1] + blobs.size
            and blobs.top[tall] < track.at(centre) < blobs.bottom[tall] + 0.1 * blobs.size
        ]
        if len(crossed) > 1:  # letters of two lines touch
            at = np.flatnonzero(labels == tall)
            owners[at] = np.take(crossed, np.argmin([_remoteness(tracks[n], x[at], y[at]) for n in crossed], axis=0))
    order = np.argsort(owners, kind="stable")
    return [(x[at], y[at]) for at in np.split(order, np.searchsorted(owners[order], np.arange(1, len(tracks))))]


def _remoteness(track: Track, x: Pixels, y: Pixels) -> Pixels:
    """Return the distance from a line's ridge, on a scale that allows for more ink above it than below."""
    below = y - track.at(x)
    return np.maximum(below, -0.75 * below)


def _owners_of_marks(blobs: Blobs, tracks: list[Track], marks: Pixels) -> Pixels:
    """Give each dot or mark to the line whose ridge and bodies are nearest, or to none (-1)."""
    owners, least = np.full(len(marks), -1), np.full(len(marks), np.inf)
    for number, track in enumerate(tracks):
        size = max(blobs.size, float(np.median(blobs.height[track.bodies])))
        remoteness = _remoteness(track, blobs.x[marks], blobs.y[marks])
        near = np.flatnonzero(remoteness < 1.5 * size)
        mark, body = marks[near, None], track.bodies
        across = np.maximum(blobs.left[body] - blobs.right[mark], blobs.left[mark] - blobs.right[body]).clip(0)
        down = np.maximum(blobs.top[body] - blobs.bottom[mark], blobs.top[mark] - blobs.bottom[body]).clip(0)
        gap = np.hypot(across, down).min(axis=1)
        # Only punctuation, which sits on the line, stands far from any letter.
        reach = np.where(remoteness[near] < 0.5 * size, 2 * size, size)
        cost = np.where(gap < reach, remoteness[near] + gap, np.inf)
        better = cost < least[near]
        owners[near[better]], least[near[better]] = number, cost[better]
    return owners


def _cut_out(grey: Pixels, level: int, x: Pixels, y: Pixels, track: Track, size: float, matrix: Pixels) -> TextLine:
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
    drop = _bend(track, left + np.arange(image.shape[1]), x, y, size)
    if drop.any():
        level_y = y - drop[x]
        drop += level_y.min() - margin
        rows = np.arange(np.ptp(level_y) + 1 + 2 * margin)[:, None] + drop
        across = np.broadcast_to(np.arange(image.shape[1]), rows.shape)
        bent = cv2.remap(image, across.astype(np.float32), rows.astype(np.float32), cv2.INTER_CUBIC, borderValue=255)
        image, ink = bent, (bent <= level).view(np.uint8)
    return TextLine(image, ink, np.column_stack((matrix[:, :2], matrix @ (left, top, 1))), drop)


def _bend(track: Track, columns: Pixels, x: Pixels, y: Pixels, size: float) -> Pixels:
    """Return the smooth curve through the ridge that best sharpens the row profile, or zeros if none does."""

    def sharpness(drop: Pixels) -> float:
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

"""Follow each line of a block along the ridge of its blurred ink, so that it may slope or bend."""

from dataclasses import dataclass

import cv2
import numpy as np

from baselines.layout.blobs import Blobs
from baselines.shared.arrays import Coordinates, Floats, Integers
from datagen.core.arrays import Coverage
from datagen.core.errors import InputError

_SIZE = 8  # the text's height in the reduced image in which ridges are found
_MAX_RIDGES = 1_000  # more is a photograph or noise


@dataclass(eq=False)
class Track:
    """The ridge of a line, in page pixels with x rising, and the letter bodies on it."""

    x: Floats
    y: Floats
    bodies: Integers

    def at(self, x: Coordinates | float) -> Floats:
        """Return the ridge's y at each x."""
        return np.asarray(np.interp(x, self.x, self.y))


def find_tracks(blobs: Blobs, bodies: Integers) -> list[Track]:
    """Return the lines that these bodies form, from the top."""
    ridges = _ridges(blobs, bodies) if len(bodies) else []
    if not ridges:
        return []
    if len(ridges) > _MAX_RIDGES:
        raise InputError(f"the image has {len(ridges):,} rows of ink in one column; the limit is {_MAX_RIDGES:,}")
    x, y = blobs.x[bodies], blobs.y[bodies]
    nearest = np.argmin([abs(y - each.at(x)) + abs(x - x.clip(each.x[0], each.x[-1])) for each in ridges], axis=0)
    for number, ridge in enumerate(ridges):
        ridge.bodies = bodies[nearest == number]
    tracks: list[Track] = []
    for ridge in sorted(ridges, key=lambda ridge: -blobs.area[ridge.bodies].sum()):
        if len(ridge.bodies):
            _trim(ridge, blobs)
            if not any(_merge(track, ridge, blobs) for track in _nearest_first(tracks, ridge)):
                tracks.append(ridge)
    tracks = _without_strays(tracks, blobs)
    middle = float(np.median(x))
    return sorted((track for track in tracks if _is_text(track, blobs)), key=lambda track: float(track.at(middle)))


def _ridges(blobs: Blobs, bodies: Integers) -> list[Track]:
    chosen = np.zeros(len(blobs.area), np.uint8)
    chosen[bodies] = 255
    left, top = blobs.left[bodies].min(), blobs.top[bodies].min()
    ink: Coverage = chosen.take(blobs.labels[top : blobs.bottom[bodies].max(), left : blobs.right[bodies].max()])
    step = max(1, round(blobs.size / _SIZE))
    size = blobs.size / step
    ink = cv2.copyMakeBorder(ink, 0, -ink.shape[0] % step, 0, -ink.shape[1] % step, cv2.BORDER_CONSTANT)
    small = cv2.resize(ink, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA).astype(np.float32)
    density = cv2.GaussianBlur(small, (0, 0), 2 * size, sigmaY=0.33 * size, borderType=cv2.BORDER_CONSTANT)
    peaks = (density >= cv2.dilate(density, np.ones((int(1.4 * size) | 1, 1), np.uint8))) & (density > 1)
    count, labels = cv2.connectedComponents(cv2.dilate(peaks.view(np.uint8), np.ones((2, 1), np.uint8)))
    x, y = np.nonzero(peaks.T)
    owner = labels[y, x]
    order = np.argsort(owner, kind="stable")
    runs = np.split(order, np.searchsorted(owner[order], np.arange(2, count)))
    return [Track(left + (x[run] + 0.5) * step, top + (y[run] + 0.5) * step, bodies[:0]) for run in runs if len(run)]


def _trim(track: Track, blobs: Blobs) -> None:
    """Cut the ridge to its bodies; the blur carries it further."""
    x = np.arange(blobs.left[track.bodies].min(), blobs.right[track.bodies].max() + 1, blobs.size / 4)
    track.x, track.y = x, track.at(x)


def _nearest_first(tracks: list[Track], piece: Track) -> list[Track]:
    return sorted(tracks, key=lambda track: abs(_height_above(track, piece)))[:2]


def _height_above(track: Track, piece: Track) -> float:
    """Return how far `piece` lies above `track`, where they are nearest."""
    x = min(max((track.x[0] + track.x[-1]) / 2, piece.x[0]), piece.x[-1])
    return float(track.at(x) - piece.at(x))


def _merge(track: Track, piece: Track, blobs: Blobs) -> bool:
    """Add `piece` to a heavier track if it continues it, or is only its marks and ascenders."""
    size = max(blobs.size, float(np.median(blobs.height[track.bodies])))
    rise = _height_above(track, piece)
    beyond = (piece.x < track.x[0]) | (piece.x > track.x[-1])
    if abs(rise) < 0.8 * size:
        x, y = np.append(track.x, piece.x[beyond]), np.append(track.y, piece.y[beyond])
        track.x, track.y = np.sort(x), y[np.argsort(x)]
        track.bodies = np.append(track.bodies, piece.bodies)
        return True
    small = np.median(blobs.height[piece.bodies]) < 0.7 * size and blobs.width[piece.bodies].max() < size
    return bool(small and beyond.mean() < 0.5 and -1.2 * size < rise < 1.7 * size)


def _without_strays(tracks: list[Track], blobs: Blobs) -> list[Track]:
    """Dissolve the tracks that run too close to a heavier one: the bars of kafs, or a line's split ridge.

    Their bodies are then shared out like marks.
    """
    size, longest = blobs.size, max(float(np.ptp(track.x)) for track in tracks)
    levels = sorted(track.y.mean() for track in tracks if np.ptp(track.x) > max(longest / 2, 6 * size))
    if len(levels) < 4:
        return tracks
    reach = min(0.6 * float(np.median(np.diff(levels))), 1.9 * size)

    def is_stray(piece: Track, host: Track) -> bool:
        if (~((host.x[0] - size < piece.x) & (piece.x < host.x[-1] + size))).mean() > 0.3:
            return False
        apart = float(abs(piece.y - host.at(piece.x)).mean())
        # A line in small type may run as close, but its letters follow one another.
        is_light = np.ptp(piece.x) < 4 * size or blobs.width[piece.bodies].sum() < 0.5 * np.ptp(piece.x)
        return apart < (reach if is_light else reach / 2)

    spans = {track: (float(track.y.min()), float(track.y.max())) for track in tracks}
    kept: list[Track] = []
    for track in sorted(tracks, key=lambda track: -blobs.area[track.bodies].sum()):
        near = (
            host
            for host in kept
            if spans[host][0] - reach < spans[track][1] and spans[track][0] < spans[host][1] + reach
        )
        if not any(is_stray(track, host) for host in near):
            kept.append(track)
    return kept


def _is_text(track: Track, blobs: Blobs) -> bool:
    """Return whether a track has enough ink to be text, and not stray blots or bits of a border."""
    height, area = blobs.height[track.bodies], blobs.area[track.bodies]
    return bool(height.max() > 0.55 * blobs.size and area.sum() > 0.05 * blobs.size**2)

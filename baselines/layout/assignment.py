"""Assign connected components, and the pixels of those that touch two lines, to lines."""

import cv2
import numpy as np

from baselines.layout.blobs import Blobs
from baselines.layout.tracks import Track
from baselines.shared.arrays import Coordinates, Floats, Integers


def assign_ink(blobs: Blobs, tracks: list[Track]) -> list[tuple[Integers, Integers]]:
    """Return the x and y of each line's ink."""
    owner = np.full(len(blobs.area), -1, np.int32)
    for number, track in enumerate(tracks):
        owner[track.bodies] = number
    marks = np.flatnonzero(blobs.is_text & (owner < 0))
    owner[marks] = _owners_of_marks(blobs, tracks, marks)
    left, top, right, bottom = blobs.extent(np.flatnonzero(owner >= 0))
    points: Integers = cv2.findNonZero((owner >= 0).view(np.uint8).take(blobs.labels[top:bottom, left:right]))
    x, y = (points.reshape(-1, 2) + np.array((left, top))).T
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
            owners[at] = np.take(
                crossed, np.argmin([_ridge_distance(tracks[n], x[at], y[at]) for n in crossed], axis=0)
            )
    order = np.argsort(owners, kind="stable")
    return [(x[at], y[at]) for at in np.split(order, np.searchsorted(owners[order], np.arange(1, len(tracks))))]


def _ridge_distance(track: Track, x: Coordinates, y: Coordinates) -> Floats:
    """Return the distance from a line's ridge, on a scale that allows for more ink above it than below."""
    below = y - track.at(x)
    return np.maximum(below, -0.75 * below)


def _owners_of_marks(blobs: Blobs, tracks: list[Track], marks: Integers) -> Integers:
    """Give each dot or mark to the line whose ridge and bodies are nearest, or to none (-1)."""
    owners, least = np.full(len(marks), -1), np.full(len(marks), np.inf)
    for number, track in enumerate(tracks):
        size = max(blobs.size, float(np.median(blobs.height[track.bodies])))
        distance = _ridge_distance(track, blobs.x[marks], blobs.y[marks])
        near = np.flatnonzero(distance < 1.5 * size)
        mark, body = marks[near, None], track.bodies
        across = np.maximum(blobs.left[body] - blobs.right[mark], blobs.left[mark] - blobs.right[body]).clip(0)
        down = np.maximum(blobs.top[body] - blobs.bottom[mark], blobs.top[mark] - blobs.bottom[body]).clip(0)
        gap = np.hypot(across, down).min(axis=1)
        # Only punctuation, which sits on the line, stands far from any letter.
        reach = np.where(distance[near] < 0.5 * size, 2 * size, size)
        cost = np.where(gap < reach, distance[near] + gap, np.inf)
        better = cost < least[near]
        owners[near[better]], least[near[better]] = number, cost[better]
    return owners

"""Tells whether an image that was given as one line holds several."""

import cv2
import numpy as np

from datagen.core.arrays import Grey

_MAX_HEIGHT = 1_000  # pixels at which it is judged
_MIN_WEIGHT = 0.4  # of the heaviest line's ink. Marks, and the bits of its neighbours, have less


def has_several_lines(image: Grey) -> bool:
    """Look for two ridges in the row profile of the letters that are whole, with a valley between them."""
    step = max(1, len(image) // _MAX_HEIGHT)
    ink = cv2.threshold(np.ascontiguousarray(image[::step, ::step]), 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    _, top, _, height, area = stats.T
    is_whole = (top > 0) & (top + height < len(ink)) & (height > 3)
    is_whole[0] = False
    if is_whole.sum() < 6:
        return False
    order = np.flatnonzero(is_whole)[np.argsort(height[is_whole])]
    size = int(height[order[np.searchsorted(area[order].cumsum(), area[order].sum() / 2)]])
    letters = (is_whole & (height > size / 2))[labels]
    # In slices, so that a slope does not blur the profile.
    slices = np.array_split(letters, max(1, letters.shape[1] // (15 * size)), axis=1)
    votes = [_has_two_ridges(part.sum(axis=1), size) for part in slices if part.sum() > letters.sum() / len(slices) / 2]
    return sum(votes) > len(votes) / 2


def _has_two_ridges(rows: np.ndarray, size: int) -> bool:
    profile = np.convolve(rows, np.hanning(size + 2))
    peak = int(profile.argmax())
    for side in (profile[peak:], profile[peak::-1]):
        is_ridge = (side > _MIN_WEIGHT * side[0]) & (np.minimum.accumulate(side) < 0.4 * side)
        if is_ridge[round(1.3 * size) :].any():
            return True
    return False

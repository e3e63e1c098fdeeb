"""Tell whether an image that was given as one line of text holds several."""

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.files.images import dark_on_light

_JUDGED_PIXELS = 150_000  # a larger image is reduced, if that leaves its lines enough rows
_MIN_ROWS = 64
_MAX_BODIES = 600  # the largest are compared with each other
# In heights of a typical letter body.
_MIN_BODY, _MIN_PITCH, _MIN_WIDTH, _MAX_BODY_WIDTH = 0.6, 1.45, 1.5, 10
# In areas of a typical body. Vowel marks may be as tall as letters, but are lighter.
_MIN_AREA, _MIN_LARGEST_AREA = 0.3, 0.7


def has_several_lines(image: NDArray[np.uint8]) -> bool:
    """Return whether a word's length of whole letters stands under other whole letters.

    The image is RGB, or grey with dark ink. Dots and marks are too small to count, and what a crop holds of the
    neighbouring lines is cut by its edge.
    """
    if not image.size:
        return False
    if (step := min(int((image.size / _JUDGED_PIXELS) ** 0.5 + 0.5), len(image) // _MIN_ROWS, 3, image.shape[1])) > 1:
        image = cv2.resize(image, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA)
    if image.ndim == 3:
        image = dark_on_light(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY))
    ink = cv2.threshold(image, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    _, _, stats, centres = cv2.connectedComponentsWithStats(ink)
    left, top, width, height, area = stats.T
    whole = np.flatnonzero((top > 0) & (top + height < len(ink)) & (height > 3))
    if len(whole) < 4:
        return False
    size, usual_area = (np.quantile(x[whole], 0.5, method="inverted_cdf", weights=area[whole]) for x in (height, area))
    bodies = whole[(height[whole] >= _MIN_BODY * size) & (area[whole] >= _MIN_AREA * usual_area)]
    bodies = bodies[width[bodies] < _MAX_BODY_WIDTH * size]  # not rules and frames
    bodies = bodies[np.argsort(-area[bodies])[:_MAX_BODIES]]
    left, width, area, y = left[bodies], width[bodies], area[bodies], centres[bodies, 1]
    shared = np.minimum((left + width)[:, None], left + width) - np.maximum(left[:, None], left)
    is_under = (y[:, None] - y > _MIN_PITCH * size) & (shared > -size)  # [lower body, upper body]
    return all(
        width[row].sum() > _MIN_WIDTH * size and area[row].max() > _MIN_LARGEST_AREA * usual_area
        for row in (is_under.any(axis=1), is_under.any(axis=0))
    )

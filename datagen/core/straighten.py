"""Cuts one line out of a page, level and without its neighbours."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Picture
from datagen.core.limits import check_image_size

MARGIN = 6  # pixels of paper on each side


def straighten(page: Picture, polygon: Sequence[Sequence[float]], baseline: Sequence[Sequence[float]]) -> Picture:
    """Cut out the polygon, turned and unbent so that the baseline runs level from left to right."""
    path = np.array(baseline, np.float64)
    angle = np.arctan2(*(path[-1] - path[0])[::-1])
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    path = (path @ turn)[np.argsort(path @ turn[:, 0])]

    def sag(along: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(np.interp(along, path[:, 0], path[:, 1]))

    outline = np.array(polygon, np.float64) @ turn
    outline[:, 1] -= sag(outline[:, 0])
    low = np.floor(outline.min(axis=0)) - MARGIN
    width, height = (np.ceil(outline.max(axis=0)) + MARGIN - low).astype(int)
    check_image_size(width, height)
    along = low[0] + 0.5 + np.arange(width)
    across = low[1] + 0.5 + np.arange(height)[:, None] + sag(along)
    xs, ys = ((along * row[0] + across * row[1] - 0.5).astype(np.float32) for row in turn)
    image: Picture = cv2.remap(page, xs, ys, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)

    # Beyond the polygon lies the ink of other lines.
    filled = cv2.fillPoly(np.zeros(image.shape[:2], np.uint8), [np.rint(outline - low).astype(np.int32)], 1)
    inside = cv2.dilate(filled, np.ones((3, 3), np.uint8)).astype(bool)
    image[~inside] = np.percentile(image[inside], 60, axis=0)
    return image

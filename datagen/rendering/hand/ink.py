"""Drawing strokes with a round pen."""

import math

import cv2
import numpy as np

from datagen.core.arrays import Coverage, Points
from datagen.core.limits import check_image_size

_SHIFT = 4  # OpenCV draws at sixteenths of a pixel
_FINE_PEN = 8  # its pens are whole pixels wide, so a thinner one is drawn large and reduced


def ink_strokes(strokes: list[Points], pen: float, margin: int) -> tuple[Coverage, list[Points]]:
    """Return coverage with `margin` pixels of paper around the ink, and the strokes in its continuous pixels."""
    points = np.concatenate(strokes)
    corner = np.floor(points.min(axis=0) - pen / 2 - 1)
    width, height = np.ceil(points.max(axis=0) + pen / 2 + 1 - corner).astype(int).tolist()
    check_image_size(width + 2 * margin, height + 2 * margin)
    scale = math.ceil(_FINE_PEN / pen)
    large = np.zeros((height * scale, width * scale), np.uint8)
    # A line needs two points, and a dot may have one.
    paths = [np.rint(((stroke - corner) * scale - 0.5) * 2**_SHIFT).astype(np.int32) for stroke in strokes]
    paths = [path.repeat(2, axis=0) if len(path) == 1 else path for path in paths]
    cv2.polylines(large, paths, False, (255,), round(pen * scale), cv2.LINE_8, _SHIFT)
    pixels = cv2.resize(large, (width, height), interpolation=cv2.INTER_AREA)
    x, y, width, height = cv2.boundingRect(pixels)
    tight = pixels[y : y + height, x : x + width]
    pixels = cv2.copyMakeBorder(tight, margin, margin, margin, margin, cv2.BORDER_CONSTANT)
    return pixels, [stroke - corner - (x, y) + margin for stroke in strokes]

"""Boxes and masks, taken from the ink that was drawn and followed through the effects.

Boxes are the rows (x0, y0, x1, y1) of integer arrays.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from datagen.degrade.sheet import Sheet
from datagen.sample import Pixels
from datagen.typeset.glyph_cache import Bitmap

# Once ink has been resampled, a pixel counts as ink from a quarter of full coverage.
INK = 64
# How far from the centre of an inked pixel resampling can leave that much.
_REACH = 0.8
_FAR_CORNER_NEGATED = np.array([1, 1, -1, -1])


def unions(boxes: Pixels, firsts: Sequence[int] | Pixels) -> Pixels:
    """Return the box around each stretch of boxes, from one of `firsts` to the next."""
    if len(firsts) == len(boxes):
        return boxes
    return np.minimum.reduceat(boxes * _FAR_CORNER_NEGATED, firsts) * _FAR_CORNER_NEGATED


def union(boxes: Sequence[Sequence[int]]) -> list[int]:
    return unions(np.array(boxes), [0])[0].tolist()


def moved_boxes(bitmaps: Sequence[Bitmap], glyph_boxes: Pixels, firsts: Pixels, sheet: Sheet) -> Pixels:
    """Move each letter's outline as the ink moved, then tighten its box on the ink that is there."""
    outlines = [bitmap.contour for bitmap in bitmaps] if sheet.bent else [bitmap.hull for bitmap in bitmaps]
    lengths = np.fromiter(map(len, outlines), np.intp) // 4
    points = np.frombuffer(b"".join(outlines), np.int16).reshape(-1, 2)
    points = sheet.move(points + (glyph_boxes[:, :2] + 0.5).repeat(lengths, axis=0))
    starts = (lengths.cumsum() - lengths)[firsts]
    reach = _REACH + sheet.spread
    size = np.array(sheet.pixels.shape[::-1])
    low = np.minimum(np.maximum(np.ceil(np.minimum.reduceat(points, starts) - (reach + 0.5)), 0), size - 1)
    high = np.minimum(np.maximum(np.floor(np.maximum.reduceat(points, starts) + (reach + 0.5)), low + 1), size)
    boxes = np.concatenate([low, high], axis=1).astype(np.intp)

    ink, bound = cv2.threshold(sheet.pixels, INK - 1, 255, cv2.THRESH_BINARY)[1], cv2.boundingRect
    tight = np.array([number for x0, y0, x1, y1 in boxes.tolist() for number in bound(ink[y0:y1, x0:x1])]).reshape(
        -1, 4
    )
    tight[:, :2] += boxes[:, :2]
    seen = tight[:, 2:3] > 0
    tight[:, 2:] += tight[:, :2]
    return np.where(seen, tight, boxes)


def fit_mask(mask: Pixels, sheet: Sheet, boxes: Pixels) -> Pixels:
    """Give each pixel of resampled or spread ink to the nearest letter whose box holds it."""
    rows, columns = np.nonzero(sheet.pixels >= INK)
    limits = np.concatenate([np.zeros((1, 4), np.intp), boxes])
    fitted = np.zeros_like(mask)
    radius = int(sheet.spread) + 3
    steps = [(dx, dy) for dx in range(-radius, radius + 1) for dy in range(-radius, radius + 1)]
    for dx, dy in sorted(steps, key=lambda step: step[0] ** 2 + step[1] ** 2):
        if not len(rows):
            break
        letters = mask[np.clip(rows + dy, 0, mask.shape[0] - 1), np.clip(columns + dx, 0, mask.shape[1] - 1)]
        x0, y0, x1, y1 = limits[letters].T
        held = (x0 <= columns) & (columns < x1) & (y0 <= rows) & (rows < y1)
        fitted[rows[held], columns[held]] = letters[held]
        rows, columns = rows[~held], columns[~held]
    return fitted

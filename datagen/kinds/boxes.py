"""Letter boxes and masks, taken from the ink that was drawn and followed through the effects."""

from collections.abc import Sequence
from itertools import chain

import cv2
import numpy as np

from datagen.degrade.sheet import Sheet
from datagen.sample import Pixels
from datagen.typeset.line import Line

# Once ink has been resampled, a pixel counts as ink from a quarter of full coverage.
INK = 64
# How far from the centre of an inked pixel resampling can leave that much.
_REACH = 0.8


def drawn_boxes(lines: Sequence[Line]) -> list[list[int]]:
    """Return each letter's box on the sheet as it was painted."""
    boxes = []
    for line in lines:
        x, y = line.x, line.y
        glyphs = [[x + a, y + b, x + c, y + d] for a, b, c, d in line.glyph_boxes]
        if len(glyphs) == len(line.letters):
            boxes += glyphs
        else:
            firsts = [letter[3] for letter in line.letters]
            boxes += [union(glyphs[a:b]) for a, b in zip(firsts, [*firsts[1:], len(glyphs)], strict=True)]
    return boxes


def union(boxes: Sequence[list[int]]) -> list[int]:
    x0, y0, x1, y1 = boxes[0]
    for a, b, c, d in boxes[1:]:  # several times as fast as min() and max() on so few
        if a < x0:
            x0 = a
        if b < y0:
            y0 = b
        if c > x1:
            x1 = c
        if d > y1:
            y1 = d
    return [x0, y0, x1, y1]


def moved_boxes(lines: Sequence[Line], sheet: Sheet) -> list[list[int]]:
    """Move each letter's outline as the ink moved, then tighten its box on the ink that is there."""
    convex = not sheet.bent
    outlines = [bitmap.outline(convex=convex) for line in lines for bitmap in line.bitmaps]
    corners = ((line.x + box[0], line.y + box[1]) for line in lines for box in line.glyph_boxes)
    origins = np.fromiter(chain.from_iterable(corners), np.float64).reshape(-1, 2) + 0.5
    lengths = np.fromiter(map(len, outlines), np.intp)
    points = sheet.move(np.concatenate(outlines) + np.repeat(origins, lengths, axis=0))

    first_glyphs, painted = [], 0
    for line in lines:
        first_glyphs += [painted + letter[3] for letter in line.letters]
        painted += len(line.bitmaps)
    starts = (np.cumsum(lengths) - lengths)[first_glyphs]
    reach = _REACH + sheet.spread
    size = np.array(sheet.pixels.shape[::-1])
    low = np.minimum(np.maximum(np.ceil(np.minimum.reduceat(points, starts) - reach - 0.5), 0), size - 1)
    high = np.minimum(np.maximum(np.floor(np.maximum.reduceat(points, starts) + reach + 0.5), low + 1), size)

    ink = cv2.threshold(sheet.pixels, INK - 1, 255, cv2.THRESH_BINARY)[1]
    boxes = np.hstack([low, high]).astype(int).tolist()
    for box in boxes:
        x0, y0, x1, y1 = box
        x, y, width, height = cv2.boundingRect(ink[y0:y1, x0:x1])
        if width:
            box[:] = x0 + x, y0 + y, x0 + x + width, y0 + y + height
    return boxes


def fit_mask(mask: Pixels, sheet: Sheet, boxes: Sequence[list[int]]) -> Pixels:
    """Give each pixel of resampled or spread ink to the nearest letter whose box holds it."""
    rows, columns = np.nonzero(sheet.pixels >= INK)
    limits = np.array([[0, 0, 0, 0], *boxes])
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

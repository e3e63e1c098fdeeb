"""Letters' boxes and masks, fitted to the ink that the effects left."""

from collections.abc import Sequence

import cv2
import numpy as np

from datagen.core.arrays import Boxes, Coverage, Indexes, Mask, Points
from datagen.core.batches import Steps
from datagen.core.boxes import unions
from datagen.rendering import long_run
from datagen.rendering.canvas.sheet import Rect, Sheet
from datagen.rendering.typeset.glyph_cache import FAINT, Bitmap

# Once ink has been resampled, a pixel counts as ink from a quarter of full coverage.
INK = 64
# How far from the centre of an inked pixel resampling can leave that much.
_REACH = 0.8
_TO_CENTRES = np.array([0.5, 0.5, -0.5, -0.5])


def ink_box(sheet: Sheet) -> tuple[Rect, int]:
    """Return the box around all of a sheet's letters, and the least coverage that counted as ink."""
    faintest = min(INK, max(int(sheet.coverage.max()), 1))
    x, y, width, height = cv2.boundingRect(cv2.threshold(sheet.coverage, faintest - 1, 255, cv2.THRESH_BINARY)[1])
    return (x, y, x + width, y + height) if width else sheet.bounds(), faintest


def grouped(boxes: Boxes, firsts: Sequence[int] | Indexes) -> Boxes:
    """Return their `unions`. For one line's boxes, NumPy takes five times as long as the loop."""
    if (loops := long_run.loops) and len(firsts) < len(boxes):
        return loops.unions(boxes, np.asarray(firsts))
    return unions(boxes, firsts)


def moved_boxes(bitmaps: Sequence[Bitmap], glyph_boxes: Boxes, firsts: Indexes, sheet: Sheet) -> Steps[Boxes]:
    """Move each letter's outline as the ink moved, then tighten its box on the ink that is there."""
    if sheet.upright:  # the centres of a letter's outermost pixels stay outermost
        extents = sheet.move(np.add(grouped(glyph_boxes, firsts), _TO_CENTRES).reshape(-1, 2)).reshape(-1, 4)
    else:
        outlines = [bitmap.contour for bitmap in bitmaps] if sheet.bent else [bitmap.hull for bitmap in bitmaps]
        yield
        extents = _moved_extents(outlines, glyph_boxes, firsts, sheet)
    boxes = _pixel_boxes(extents, _REACH + sheet.spread + 0.5, sheet.shape)
    yield
    if sheet.upright:  # to keep in step with the sheets that are not
        yield
    tight = _inked_parts(sheet.coverage, boxes)
    for letter in (tight[:, 0] == tight[:, 2]).nonzero()[0].tolist():
        tight[letter] = _pale_box(sheet.coverage, boxes[letter].tolist())
    return tight


def _moved_extents(outlines: list[bytes], glyph_boxes: Boxes, firsts: Indexes, sheet: Sheet) -> Points:
    lengths = np.fromiter(map(len, outlines), np.intp) // 4
    offsets = np.frombuffer(b"".join(outlines), np.int16).reshape(-1, 2)
    starts = (lengths.cumsum() - lengths)[firsts]
    if loops := long_run.loops:
        return loops.extents(sheet.move(loops.placed_points(offsets, lengths, glyph_boxes)), starts)
    points = sheet.move(offsets + (glyph_boxes[:, :2] + 0.5).repeat(lengths, axis=0))
    return np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])


def _pixel_boxes(extents: Points, reach: float, shape: tuple[int, ...]) -> Boxes:
    if loops := long_run.loops:
        return loops.pixel_boxes(extents, reach, shape[1], shape[0])
    size = np.array(shape[::-1])
    low = np.minimum(np.maximum(np.ceil(extents[:, :2] - reach), 0), size - 1)
    high = np.minimum(np.maximum(np.floor(extents[:, 2:] + reach), low + 1), size)
    return np.concatenate([low, high], axis=1).astype(np.intp)


def _inked_parts(coverage: Coverage, boxes: Boxes) -> Boxes:
    if loops := long_run.loops:
        return loops.inked_parts(coverage, boxes, INK)
    ink = cv2.threshold(coverage, INK - 1, 255, cv2.THRESH_BINARY)[1]
    tight = np.array([cv2.boundingRect(ink[y0:y1, x0:x1]) for x0, y0, x1, y1 in boxes.tolist()]).reshape(-1, 4)
    tight[:, :2] += boxes[:, :2]
    tight[:, 2:] += tight[:, :2]
    return tight


def _pale_box(coverage: Coverage, box: list[int]) -> Rect:
    """Tighten the box of a letter that has no pixel as dark as `INK` on what can be seen of it."""
    x0, y0, x1, y1 = box
    inside = coverage[y0:y1, x0:x1]
    darkest = int(inside.max())
    x, y, width, height = cv2.boundingRect((inside >= min(FAINT, darkest)).view(np.uint8))
    return x0 + x, y0 + y, x0 + x + width, y0 + y + height


def fit_mask(mask: Mask, sheet: Sheet, boxes: Boxes) -> Mask:
    """Give each pixel of resampled or spread ink to the nearest letter whose box holds it."""
    rows, columns = np.nonzero(sheet.coverage >= INK)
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

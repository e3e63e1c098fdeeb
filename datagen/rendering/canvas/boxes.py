"""Fits letters' boxes and masks to the ink that the effects left."""

import cv2
import numpy as np

from datagen.core.arrays import Boxes, Coverage, Indexes, Mask, Points
from datagen.core.batches import Steps
from datagen.core.boxes import Rect
from datagen.rendering.canvas.sheet import RESAMPLING_REACH, Sheet
from datagen.rendering.typeset.bitmap import FAINT, Joined
from datagen.rendering.typeset.glyph_pixels import inked_parts, pixel_boxes, unions

# Once ink has been resampled, a pixel counts as ink from a quarter of full coverage.
INK = 64
_MOST_SAG = 0.2  # pixels that a side of a glyph's hull may bend by, for its corners still to stand for it
_SLIGHT_TILT, _SLIGHT_REACH = 0.25, 0.8
_TO_CENTRES = np.array([0.5, 0.5, -0.5, -0.5])


def ink_box(sheet: Sheet) -> tuple[Rect, int]:
    """Return the box around all of a sheet's letters, and the least coverage that counted as ink."""
    faintest = min(INK, max(int(sheet.coverage.max()), 1))
    x, y, width, height = cv2.boundingRect(cv2.threshold(sheet.coverage, faintest - 1, 255, cv2.THRESH_BINARY)[1])
    return (x, y, x + width, y + height) if width else sheet.bounds(), faintest


def moved_boxes(pixels: Joined, glyph_boxes: Boxes, firsts: Indexes, sheet: Sheet) -> Steps[Boxes]:
    """Move each letter's outline as the ink moved, then tighten its box on the ink that is there."""
    upright = not sheet.moves.tilt
    if upright:  # the centres of a letter's outermost pixels stay outermost
        extents = sheet.move(np.add(unions(glyph_boxes, firsts), _TO_CENTRES).reshape(-1, 2)).reshape(-1, 4)
    else:
        points, starts = _outlines(pixels, glyph_boxes, sheet)
        yield
        points, starts = sheet.move(points), starts[firsts]
        extents = np.concatenate([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)], axis=1)
    # Room to spare takes in the next letter's ink at a join, so the usual case of one slight turn gets the least.
    reach = _SLIGHT_REACH if sheet.moves.resamplings == 1 and sheet.moves.tilt < _SLIGHT_TILT else RESAMPLING_REACH
    boxes = pixel_boxes(extents, reach + sheet.moves.spread + 0.5, sheet.shape)
    yield
    if upright:  # to keep in step with the sheets that are not
        yield
    tight = inked_parts(sheet.coverage, boxes, INK)
    for letter in (tight[:, 0] == tight[:, 2]).nonzero()[0].tolist():
        tight[letter] = _pale_box(sheet.coverage, boxes[letter].tolist())
    return tight


def _outlines(pixels: Joined, glyph_boxes: Boxes, sheet: Sheet) -> tuple[Points, Indexes]:
    """Return the fewest pixels that show how far each glyph reaches after the sheet's moves, and each one's first."""
    from datagen.rendering.canvas.geometry_loops import edge_points, hull_points

    moves = sheet.moves
    sags = moves.bent and moves.curvature * (glyph_boxes[:, 2:] - glyph_boxes[:, :2]).max() ** 2 / 8 > _MOST_SAG
    return (edge_points if sags else hull_points)(pixels, glyph_boxes)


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
    radius = int(sheet.moves.spread) + 3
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

"""Finds where the paper of a sheet on a backdrop lies, and the shadow that it casts."""

import cv2
import numpy as np

from datagen.core.arrays import Coverage, Grey, Picture, Points
from datagen.core.truth import Polyline
from datagen.rendering.canvas.sheet import Sheet

_SUBPIXEL_BITS = 4
_STEP = 3  # pixels between the points at which a bent edge is followed
_SHADOW_SOFTNESS = 0.004  # of the image's longer side
_SHADOW_STRENGTH = 0.55


def subdivided(outline: Points, step: float) -> Points:
    """Return a closed outline with points added, so that none is more than `step` from the next."""
    sides = np.roll(outline, -1, axis=0) - outline
    counts = np.maximum(np.ceil(np.hypot(*sides.T) / step), 1).astype(np.intp)
    side = np.arange(len(outline)).repeat(counts)
    shares = (np.arange(len(side)) - (counts.cumsum() - counts)[side]) / counts[side]
    points: Points = outline[side] + sides[side] * shares[:, None]
    return points


def moved_outline(sheet: Sheet, outline: Points) -> Points:
    """Return where a closed outline, as it was drawn, lies now."""
    return sheet.move(subdivided(outline, _STEP) if sheet.moves.bent else outline)


def outline_record(sheet: Sheet, outline: Points) -> Polyline:
    """Return the moved outline inside the image, in as few whole points as follow it. It keeps its first point."""
    moved = np.clip(moved_outline(sheet, outline), 0, sheet.shape[::-1]).astype(np.float32)
    half = len(moved) // 2  # as two open curves, whose ends are kept
    halves = moved[: half + 1], np.concatenate([moved[half:], moved[:1]])
    points = np.concatenate([cv2.approxPolyDP(each, 0.5, False)[:-1, 0] for each in halves])
    record: Polyline = np.rint(points).astype(int).tolist()
    return record


def covered(outline: Points, shape: tuple[int, ...]) -> Coverage:
    """Return how much of each pixel lies inside an outline."""
    coverage = np.zeros(shape[:2], np.uint8)
    # OpenCV smooths a long side far better than many short ones.
    fixed = np.rint((cv2.approxPolyDP(outline.astype(np.float32), 0.2, True) - 0.5) * 2**_SUBPIXEL_BITS)
    cv2.fillPoly(coverage, [fixed.astype(np.int32)], (255,), cv2.LINE_AA, _SUBPIXEL_BITS)
    return cv2.GaussianBlur(coverage, (3, 3), 0)


def light_around(sheet: Sheet, shadow: Points, shape: tuple[int, ...]) -> Grey:
    """Return the light that a shadow, as drawn, leaves on a ground of this shape that is stretched over the sheet."""
    dark = covered(moved_outline(sheet, shadow) * np.divide(shape[1::-1], sheet.shape[::-1]), shape)
    side = 2 * round(_SHADOW_SOFTNESS * max(shape[:2])) + 1
    return cv2.convertScaleAbs(cv2.blur(cv2.blur(dark, (side, side)), (side, side)), alpha=-_SHADOW_STRENGTH, beta=255)


def cut_into(ground: Picture, paper: Picture, coverage: Coverage) -> None:
    """Lay the paper on the ground, in place. Only the few pixels of its edge are blended, which is far quicker."""
    whole = cv2.threshold(coverage, 254, 255, cv2.THRESH_BINARY)[1]
    cv2.copyTo(paper, whole, ground)
    rows, columns = np.divmod(np.flatnonzero(coverage > whole), coverage.shape[1])
    shares = (coverage[rows, columns] / 255).reshape(-1, *[1] * (ground.ndim - 2))
    ground[rows, columns] = np.rint(shares * paper[rows, columns] + (1 - shares) * ground[rows, columns])

"""Moves a picture to where its box has gone. It is resampled once, and only its own part of the sheet is touched."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Matrix, Picture
from datagen.core.boxes import Rect, corners
from datagen.rendering.canvas.geometry import project, translation
from datagen.rendering.canvas.sheet import Sheet

_GRID = 8  # pixels between the points at which a bend is followed
_TOLERANCE, _MOST_ITERATIONS = 0.1, 20


def placed(picture: Picture, box: Rect, sheet: Sheet) -> tuple[tuple[slice, slice], Picture] | None:
    """Return the rows and columns that a picture covers, and its pixels there, with 0 around it."""
    outline = sheet.outline(box)
    x0, y0 = np.maximum(np.floor(outline.min(axis=0)) - 1, 0).astype(int).tolist()
    x1, y1 = np.minimum(np.ceil(outline.max(axis=0)) + 1, sheet.shape[::-1]).astype(int).tolist()
    if x0 >= x1 or y0 >= y1:
        return None
    drawn = np.array(corners(box), np.float64)
    moved = sheet.move(drawn)
    # Scaled first to the size that it ends with, since warping skips pixels.
    width, height = (max(round(math.dist(moved[0], moved[corner])), 1) for corner in (1, 3))
    shrinks = width <= picture.shape[1] and height <= picture.shape[0]
    scaled = cv2.resize(picture, (width, height), interpolation=cv2.INTER_AREA if shrinks else cv2.INTER_LINEAR)
    scale = np.diag([width / (box[2] - box[0]), height / (box[3] - box[1]), 1])
    to_picture = translation(-0.5, -0.5) @ scale @ translation(-box[0], -box[1])  # OpenCV's centres are whole numbers
    back = cv2.getPerspectiveTransform(moved.astype(np.float32), drawn.astype(np.float32))
    if sheet.moves.bent:
        pixels = cv2.remap(scaled, _sources(sheet, (x0, y0, x1, y1), back, to_picture), None, cv2.INTER_LINEAR)
    else:
        matrix = to_picture @ back @ translation(x0 + 0.5, y0 + 0.5)
        pixels = cv2.warpPerspective(scaled, matrix, (x1 - x0, y1 - y0), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    return np.s_[y0:y1, x0:x1], pixels


def _sources(sheet: Sheet, area: Rect, back: Matrix, to_picture: Matrix) -> NDArray[np.float32]:
    """Return where in the picture each pixel of an area comes from. `back` nearly undoes the sheet's moves."""
    x0, y0, x1, y1 = area
    # With a point more on each side, because enlarging repeats the outermost.
    xs, ys = (low + _GRID * (np.arange((high - low) // _GRID + 3) - 0.5) for low, high in ((x0, x1), (y0, y1)))
    points = guess = project(np.stack(np.meshgrid(xs, ys), axis=-1), back)
    for _ in range(_MOST_ITERATIONS):
        points, last = points + guess - project(sheet.move(points), back), points
        if cv2.norm(points, last, cv2.NORM_INF) < _TOLERANCE:
            break
    grid = project(points, to_picture).reshape(len(ys), len(xs), 2).astype(np.float32)
    return cv2.resize(grid, None, fx=_GRID, fy=_GRID)[_GRID : _GRID + y1 - y0, _GRID : _GRID + x1 - x0]

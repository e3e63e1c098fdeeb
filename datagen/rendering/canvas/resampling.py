"""Gathers several moves of a sheet, so that its layers are resampled once. That is quicker, and keeps dots darker."""

import math

import cv2
import numpy as np

from datagen.core.arrays import Matrix, Numbers, PointGrid
from datagen.core.boxes import Rect
from datagen.rendering.canvas.geometry import translation
from datagen.rendering.canvas.remapping import STEP, Layer, SourceGrid, is_linear_grey
from datagen.rendering.canvas.resizing import antialiased, resized

_IDENTITY = np.eye(3)
_NO_SHIFTS = np.zeros((0, 0, 2), np.float32)
_HALF_PIXEL, _MINUS_HALF_PIXEL = translation(0.5, 0.5), translation(-0.5, -0.5)
_GENTLE = 2e-3  # the curvature up to which a source grid's points follow a bend, wherever they lie
_PAGE_PIXELS = 1_000_000  # from here on so much is blank that passing over it beats OpenCV's warps


class Resampling:
    """Matrices, with at most one bend and one change of size among them. `shape` is the one that they lead to."""

    def __init__(self, shape: tuple[int, ...], *, sharp: bool) -> None:
        """`sharp` asks for cubic sampling, unless all the moves are affine."""
        self.shape, self.factors, self._sharp = shape, (1.0, 1.0), sharp
        self._box: Rect = (0, 0, shape[1], shape[0])  # outside it nothing is drawn
        self._before_bend = self._matrix = _IDENTITY
        self._shifts, self._bent_shape = _NO_SHIFTS, shape
        self._is_fine = self._is_jagged = self._only_resizes = False

    def can_add(self, *, bend: bool = False, resize: bool = False) -> bool:
        """Return whether a matrix, or else a bend or a change of size, can follow the moves so far."""
        has_bend, has_resize = self._shifts is not _NO_SHIFTS, self.factors != (1, 1)
        return not (self._is_fine or self._is_jagged or (bend and has_bend) or (resize and has_resize))

    def add_warp(self, matrix: Matrix, shape: tuple[int, ...], box: Rect, *, nearest: bool = False) -> None:
        """Add a matrix that leads to an image of `shape`, of which only `box` is drawn."""
        self._matrix = matrix if self._matrix is _IDENTITY else matrix @ self._matrix
        self.shape, self._box, self._only_resizes = shape, box, False
        self._is_jagged = nearest

    def add_paper(self, left: int, top: int, right: int, bottom: int) -> None:
        """Add so many blank pixels on each side."""
        (height, width), (x0, y0, x1, y1) = self.shape, self._box
        shape = height + top + bottom, width + left + right
        self.add_warp(translation(left, top), shape, (x0 + left, y0 + top, x1 + left, y1 + top))

    def add_resize(self, width: int, height: int) -> None:
        """Add a stretch to this size."""
        is_first = self._matrix is _IDENTITY and self._shifts is _NO_SHIFTS
        across, down = self.factors = width / self.shape[1], height / self.shape[0]
        x0, y0, x1, y1 = self._box
        left, top = max(int((x0 - 1) * across), 0), max(int((y0 - 1) * down), 0)
        box = left, top, min(math.ceil((x1 + 1) * across), width), min(math.ceil((y1 + 1) * down), height)
        self.add_warp(np.array([[across, 0, 0], [0, down, 0], [0, 0, 1]]), (height, width), box)
        self._only_resizes = is_first

    def add_bend(self, shifts: PointGrid, box: Rect, curvature: float) -> None:
        """Add a bend as `Sheet.displace` takes it, after which only `box` is drawn."""
        self._before_bend, self._matrix = self._matrix, _IDENTITY
        self._shifts, self._bent_shape, self._is_fine = shifts, self.shape, curvature > _GENTLE
        self._box, self._only_resizes = box, False

    def apply(self, layer: Layer, interpolation: int) -> Layer:
        """Return a layer after all the moves. `interpolation` is linear, or nearest for a mask."""
        if self._only_resizes:
            if interpolation == cv2.INTER_NEAREST:
                return cv2.resize(layer, self.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
            return resized(layer, self.shape[1], self.shape[0])
        bent = self._shifts is not _NO_SHIFTS
        affine = not (bent or self._matrix[2, 0] or self._matrix[2, 1])
        if interpolation == cv2.INTER_LINEAR:
            layer = antialiased(layer, *self.factors)
            interpolation = cv2.INTER_CUBIC if self._sharp and not affine else interpolation
        interpolation = cv2.INTER_NEAREST if self._is_jagged else interpolation
        if bent or (layer.size > _PAGE_PIXELS and is_linear_grey(layer, interpolation)):
            return self._source_grid().remap(layer, self.shape, self._box, interpolation)
        return self._warped(layer, interpolation, affine)

    def _warped(self, layer: Layer, interpolation: int, affine: bool) -> Layer:
        x0, y0, x1, y1 = self._box
        # OpenCV puts pixel centres on whole numbers.
        to_box = _MINUS_HALF_PIXEL @ translation(-x0, -y0) @ self._matrix @ _HALF_PIXEL
        warped = np.zeros((*self.shape, *layer.shape[2:]), layer.dtype)
        if affine:
            cv2.warpAffine(layer, to_box[:2], (x1 - x0, y1 - y0), warped[y0:y1, x0:x1], interpolation)
        else:
            cv2.warpPerspective(layer, to_box, (x1 - x0, y1 - y0), warped[y0:y1, x0:x1], interpolation)
        return warped

    def _source_grid(self) -> SourceGrid:
        from datagen.rendering.canvas.bend_loops import traced_back

        (height, width), (rows, columns, _), (x0, y0, x1, y1) = self._bent_shape, self._shifts.shape, self._box
        # A fine bend is the last move, so the points can lie on those of its own grid, where it has its corners.
        across, down = (width / columns, height / rows) if self._is_fine else (STEP, STEP)
        xs, ys = _points(x0, x1, across), _points(y0, y1, down)
        to_bent, to_old = _inverse(self._matrix), _inverse(self._before_bend)
        return SourceGrid(xs, ys, traced_back(xs, ys, to_bent, self._shifts, height, width, to_old))


def _points(start: int, end: int, cell: float) -> Numbers:
    """Return even steps from before `start` to after `end`, among which are the middles of cells of this size."""
    step = cell / math.ceil(cell / STEP)
    first = cell / 2 + step * math.floor((start - cell / 2) / step)
    return np.arange(first, end + step, step)


def _inverse(matrix: Matrix) -> Matrix:
    return matrix if matrix is _IDENTITY else cv2.invert(matrix)[1]

"""Carries a sheet to where a mesh of points says that it lies, as a bent sheet appears to a camera.

The mesh is shaped (rows, columns, 2) and stretched over the sheet as `cv2.resize` would stretch it. It is taken apart
into a perspective and the small shifts that are left, so that it can be inverted by iteration.
"""

from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import PointGrid, Points
from datagen.rendering.canvas.geometry import convex_hull, project
from datagen.rendering.canvas.remapping import STEP, Layer, SourceGrid

_RIM = 2  # steps that are resampled around the sheet
_TOLERANCE, _MOST_ITERATIONS = 0.03, 40
_POINTS_A_ROW = 1024  # `cv2.remap` takes no map with a side of 32,767


def cell_centres(grid_shape: tuple[int, ...], shape: tuple[int, ...]) -> PointGrid:
    """Return the (x, y) of each point of a grid that is stretched over an image."""
    down, across = ((np.arange(grid_shape[axis]) + 0.5) * shape[axis] / grid_shape[axis] for axis in (0, 1))
    return _pairs(across, down)


class Mesh:
    """Takes a sheet of `shape` to the `places` of its mesh's points. The sheet must not hide a part of itself."""

    def __init__(self, places: PointGrid, shape: tuple[int, ...]) -> None:
        drawn = cell_centres(places.shape, shape)
        few = np.s_[:: max(len(places) // 8, 1), :: max(places.shape[1] // 8, 1)]
        self._perspective = cv2.findHomography(drawn[few].reshape(-1, 2), places[few].reshape(-1, 2))[0]
        self._flattening = np.linalg.inv(self._perspective)
        self._shifts: PointGrid = cv2.perspectiveTransform(places, self._flattening) - drawn
        self._places, self._shape = places, shape
        self._cell = shape[0] / len(places), shape[1] / places.shape[1]
        self._to_grid = np.array([[1 / self._cell[1], 0, -0.5], [0, 1 / self._cell[0], -0.5]])

    @property
    def steepness(self) -> float:
        """Return the most that the shifts change from one pixel to the next. It must be well under 1."""
        from datagen.rendering.canvas.bend_loops import reach_and_steepness

        return reach_and_steepness(self._shifts, *self._shape)[1]

    @cached_property
    def scales(self) -> PointGrid:
        """Return by how much each cell is lengthened: down it, and across it."""
        corner = self._places[:-1, :-1]
        sides = (self._places[1:, :-1] - corner) / self._cell[0], (self._places[:-1, 1:] - corner) / self._cell[1]
        return np.stack([np.hypot(side[..., 0], side[..., 1]) for side in sides])

    @property
    def curvature(self) -> float:
        """Return the greatest second derivative along a row or a column."""
        bends = (np.abs(np.diff(self._places, 2, axis)).max() / self._cell[axis] ** 2 for axis in (0, 1))
        return max(float(max(bends)), 1e-9)

    @cached_property
    def hull(self) -> Points:
        """Return a convex outline around where the sheet lands."""
        (height, width), (rows, columns) = self._shape, self._places.shape[:2]
        across, down = np.linspace(0, width, 2 * columns + 1), np.linspace(0, height, 2 * rows + 1)
        sides = _pairs(across, down[[0, -1]]), _pairs(across[[0, -1]], down)
        return convex_hull(self.move(np.concatenate([side.reshape(-1, 2) for side in sides], dtype=np.float64)))

    @property
    def error(self) -> float:
        """Return the most pixels by which `resample` and `move` disagree, which is midway between the solved points."""
        points, sources = self._solved
        point, source = (
            (grid[1:, 1:] + grid[1:, :-1] + grid[:-1, 1:] + grid[:-1, :-1]) / 4 for grid in (points, sources)
        )
        return float(cv2.norm(self._moved(source.astype(np.float32)), point, cv2.NORM_INF))

    def move(self, points: Points) -> Points:
        """Return where (x, y) points of the sheet land."""
        count = len(points)
        start = np.zeros((-(-count // _POINTS_A_ROW), min(count, _POINTS_A_ROW), 2), np.float32)
        start.reshape(-1, 2)[:count] = points
        return project((start + self._shifts_at(start)).reshape(-1, 2)[:count].astype(np.float64), self._perspective)

    def resample(self, layer: Layer, shape: tuple[int, ...], interpolation: int) -> Layer:
        """Return an image of `shape` with a layer of the sheet where it lands, and 0 around it."""
        points, sources = self._solved
        xs, ys = points[0, :, 0].astype(np.float64), points[:, 0, 1].astype(np.float64)
        box = int(xs[0]), int(ys[0]), int(xs[-1]), int(ys[-1])
        return SourceGrid(xs, ys, sources).remap(layer, shape, box, interpolation)

    @cached_property
    def _solved(self) -> tuple[PointGrid, PointGrid]:
        """Return a grid of points over the area that the sheet lands in, and their sources."""
        left, top = np.maximum(self.hull.min(axis=0) - _RIM * STEP, 0).astype(int).tolist()
        right, bottom = (self.hull.max(axis=0) + (_RIM + 1) * STEP).tolist()
        points = _pairs(np.arange(left - STEP / 2, right, STEP), np.arange(top - STEP / 2, bottom, STEP))
        sources = flattened = cv2.perspectiveTransform(points, self._flattening)
        for _ in range(_MOST_ITERATIONS):
            sources, last = flattened - self._shifts_at(sources), sources
            if cv2.norm(sources, last, cv2.NORM_INF) < _TOLERANCE:
                break
        return points, sources

    def _moved(self, grid: PointGrid) -> PointGrid:
        return cv2.perspectiveTransform(grid + self._shifts_at(grid), self._perspective)

    def _shifts_at(self, grid: PointGrid) -> PointGrid:
        places = cv2.transform(grid, self._to_grid)
        return cv2.remap(self._shifts, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def _pairs(across: NDArray[Any], down: NDArray[Any]) -> PointGrid:
    grid = np.empty((len(down), len(across), 2), np.float32)
    grid[..., 0], grid[..., 1] = across, down[:, None]
    return grid

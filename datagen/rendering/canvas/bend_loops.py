"""Follows points through bends in compiled loops. Import it late, since numba is slow to import.

A bend is a grid of shifts that is stretched over the image. Each new pixel is read from its own place plus its shift.
"""

import numpy as np

from datagen.core.arrays import Matrix, Numbers, PointGrid, Points
from datagen.core.compiled import compiled


@compiled
def traced_back(
    xs: Numbers, ys: Numbers, to_bent: Matrix, shifts: PointGrid, height: int, width: int, to_old: Matrix
) -> PointGrid:
    """Return the source of each point of a grid: through a matrix, a bend of an image of this size, and a matrix."""
    sources = np.empty((len(ys), len(xs), 2), np.float32)
    rows_a_pixel, columns_a_pixel = len(shifts) / height, shifts.shape[1] / width
    x, y = np.empty(len(xs)), np.empty(len(xs))
    for row in range(len(ys)):
        for column in range(len(xs)):
            x[column], y[column] = xs[column], ys[row]
        _project(to_bent, x, y)
        for column in range(len(xs) if shifts.size else 0):
            across, down = _shift_at(shifts, x[column] * columns_a_pixel, y[column] * rows_a_pixel)
            x[column], y[column] = x[column] + across, y[column] + down
        _project(to_old, x, y)
        own = sources[row]
        for column in range(len(xs)):
            own[column, 0], own[column, 1] = x[column], y[column]
    return sources


@compiled
def followed(points: Points, shifts: PointGrid, height: int, width: int) -> Points:
    """Return where points land when an image of this size is bent by a grid of shifts."""
    moved, rows_a_pixel, columns_a_pixel = points.copy(), len(shifts) / height, shifts.shape[1] / width
    for at in range(len(points)):
        x, y = points[at, 0], points[at, 1]
        for _ in range(4):  # the grid is indexed by where a point lands, so solve for that
            across, down = _shift_at(shifts, x * columns_a_pixel, y * rows_a_pixel)
            error = abs(points[at, 0] - across - x) + abs(points[at, 1] - down - y)
            x, y = points[at, 0] - across, points[at, 1] - down
            if error < 0.02:
                break
        moved[at, 0], moved[at, 1] = x, y
    return moved


@compiled
def reach_and_steepness(shifts: PointGrid, height: int, width: int) -> tuple[Numbers, float]:
    """Return a grid's greatest shift across and down, and the most that one changes from one pixel to the next."""
    (rows, columns, _), reach, steepness = shifts.shape, np.zeros(2), 0.0
    for row in range(rows):
        for column in range(columns):
            for axis in range(2):
                shift = shifts[row, column, axis]
                above, before = shifts[max(row - 1, 0), column, axis], shifts[row, max(column - 1, 0), axis]
                reach[axis] = max(reach[axis], abs(shift))
                steepness = max(steepness, abs(shift - above) * rows / height, abs(shift - before) * columns / width)
    return reach, steepness


@compiled
def _shift_at(shifts: PointGrid, x: float, y: float) -> tuple[float, float]:
    """Interpolate a grid at a place that is measured in its cells."""
    rows, columns, _ = shifts.shape
    x, y = min(max(x - 0.5, 0), columns - 1), min(max(y - 0.5, 0), rows - 1)
    left, top = np.uintp(int(x)), np.uintp(int(y))
    right, bottom = np.uintp(min(int(x) + 1, columns - 1)), np.uintp(min(int(y) + 1, rows - 1))
    across, down = x - int(x), y - int(y)
    shift_x = shift_y = 0.0
    for row, share in ((top, 1 - down), (bottom, down)):
        shift_x += share * (shifts[row, left, 0] * (1 - across) + shifts[row, right, 0] * across)
        shift_y += share * (shifts[row, left, 1] * (1 - across) + shifts[row, right, 1] * across)
    return shift_x, shift_y


@compiled
def _project(matrix: Matrix, xs: Numbers, ys: Numbers) -> None:
    (a, b, c), (d, e, f), (g, h, i) = matrix[0], matrix[1], matrix[2]
    for at in range(len(xs)):
        x, y = xs[at], ys[at]
        scale = 1 / (g * x + h * y + i)
        xs[at], ys[at] = (a * x + b * y + c) * scale, (d * x + e * y + f) * scale

"""Works out where a camera sees each point of a sheet in relief, and the picture that it frames around them."""

import math
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import PointGrid
from datagen.degrade.photography.relief import FloatMap
from datagen.rendering.canvas.mesh import Mesh, cell_centres

_COARSER = 3  # cells of the relief to one of the mesh
_STEEPEST = 0.42  # of the mesh's shifts; more would squeeze letters past reading
_FLATTER = 0.75
_LEGIBLE_PEN = 1.7  # pixels that a broader pen may shrink to
_LEAST_SCALES = 0.65, 0.88  # of the sheet's far parts, for a broad pen and for a fine one
_NARROWEST = 0.56  # of the picture's other side, unless it is cropped close
_MOST_GROWTH = 2.5  # times the page's area, past which less surface is shown, to spare memory
_EDGE = 4  # pixels of surface that always show


def view(heights: FloatMap, shape: tuple[int, ...], tilt: float, angle: float, rng: Random) -> PointGrid:
    """Return a mesh's places, at about the sheet's own scale. Its relief is lowered, in place, if it is too steep.

    The sheet is turned by `angle` degrees anticlockwise, and the camera leans by `tilt` degrees.
    """
    side = max(shape)
    rows, columns = (count // _COARSER for count in heights.shape)
    coarse = cv2.GaussianBlur(cv2.resize(heights, (columns, rows), interpolation=cv2.INTER_AREA), (5, 5), 0.9)
    coarse = (coarse - coarse.mean()) * side
    # Mostly the head of the sheet is the farther, as from a chair.
    towards = rng.gauss(0, 0.5) if rng.random() < 0.7 else rng.uniform(0, math.tau)
    lean = cv2.Rodrigues(math.radians(tilt) * np.array([math.cos(towards), math.sin(towards), 0]))[0]
    turn = cv2.Rodrigues(np.array([0, 0, -math.radians(angle)]))[0]
    distance = side * rng.uniform(0.95, 1.6)
    while True:
        seen = cv2.transform(_in_space(coarse, shape), lean @ turn)
        places: PointGrid = seen[..., :2] * (distance / (distance - seen[..., 2:]))
        steepness = Mesh(places, shape).steepness
        if steepness <= _STEEPEST:
            return places
        lower = max(0.95 * _STEEPEST / steepness, _FLATTER)
        coarse *= lower
        heights *= lower


def framed(
    places: PointGrid, shape: tuple[int, ...], pen: float, room: float, rng: Random
) -> tuple[Mesh, tuple[int, int]]:
    """Return the mesh as it lies in the picture, and the picture's height and width.

    `room` is the surface that is added around the sheet, as a share of its size. The picture grows to hold that, and
    the sheet shrinks only as far as its pen allows.
    """
    mesh = Mesh(places, shape)
    corner, size = mesh.hull.min(axis=0), np.ptp(mesh.hull, axis=0)
    around = room * math.sqrt(size.prod()) * np.array([rng.uniform(0.6, 1.4), rng.uniform(0.6, 1.4)])
    around += min(4 * room, 1) * np.maximum(_NARROWEST * (size + around)[::-1] - size - around, 0)
    least = min(max(_LEGIBLE_PEN / pen, _LEAST_SCALES[0]), _LEAST_SCALES[1])
    far = float(np.percentile(mesh.scales.min(axis=0), 5))
    while (size + around).prod() * (least / far) ** 2 > _MOST_GROWTH * shape[0] * shape[1] and around.max() > _EDGE:
        around *= 0.9
    zoom = max(least / far, math.sqrt(shape[0] * shape[1] / (size + around).prod()))
    before = around * np.array([rng.uniform(0.2, 0.8), rng.uniform(0.2, 0.8)])
    width, height = np.ceil(zoom * (size + around) + 2 * _EDGE).astype(int).tolist()
    return Mesh(((places - corner + before) * zoom + _EDGE).astype(np.float32), shape), (height, width)


def _in_space(heights: FloatMap, shape: tuple[int, ...]) -> PointGrid:
    """Return the (x, y, z) of each point about the sheet's centre. Paper does not stretch, so a slope draws it in."""
    flat = cell_centres(heights.shape, shape)
    points = []
    for axis in (1, 0):
        cell = shape[axis] / heights.shape[axis]
        lost = np.cumsum(np.gradient(heights, axis=axis) ** 2, axis=axis) / (2 * cell)
        points.append(flat[..., 1 - axis] - shape[axis] / 2 - lost + lost.mean(axis=axis, keepdims=True))
    grid: PointGrid = cv2.merge([*points, heights])
    return grid

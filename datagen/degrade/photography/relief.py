"""Models the height of a sheet over the surface that it lies on. Lengths are in the sheet's longer side."""

import math
from functools import cache
from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray

FloatMap = NDArray[np.float32]

_CELLS = 384  # along the longer side
_FEWEST_CELLS = 12
_POOL_SIDE = 640
_POOL_FACETS = ((40, 1.0), (220, 0.8), (900, 0.35))  # how many corners, and how steep
_POOL_CREASES = 260
# Where a sheet is folded along its longer side, and along its shorter.
_FOLDS = (((1 / 2,), ()), ((1 / 3, 2 / 3), ()), ((1 / 2,), (1 / 2,)), ((1 / 4, 1 / 2, 3 / 4), (1 / 2,)))


class Relief:
    """A field of `heights` over a sheet of this shape, which starts nearly flat. Each method adds to it."""

    def __init__(self, shape: tuple[int, ...], rng: Random) -> None:
        self.height, self.width = (side / max(shape) for side in shape)
        rows, columns = (max(round(side * _CELLS), _FEWEST_CELLS) for side in (self.height, self.width))
        self._x = ((np.arange(columns, dtype=np.float32) + 0.5) * (self.width / columns))[None]
        self._y = ((np.arange(rows, dtype=np.float32) + 0.5) * (self.height / rows))[:, None]
        self._rng = rng
        self.heights: FloatMap = self._waves(4) * rng.uniform(0.001, 0.007)

    def crumple(self) -> None:
        """Add the facets and creases of a sheet that was handled, or balled up and smoothed out."""
        rng = self._rng
        slope = rng.uniform(0.05, 0.2)
        facets = self._facets(rng.uniform(0.7, 1.8)) + rng.uniform(0.2, 0.8) * self._facets(rng.uniform(0.35, 0.7))
        self.heights += slope * facets * np.clip(1 + rng.uniform(0.2, 0.6) * self._waves(4), 0.15, 1.6)
        self.heights += rng.uniform(0.04, 0.1) * slope * self._waves(rng.randint(5, 9))

    def fold(self) -> None:
        """Add the ridges and valleys of a sheet that was folded and opened again."""
        rng = self._rng
        along, beside = rng.choice(_FOLDS)
        down, across = (along, beside) if self.height > self.width else (beside, along)
        creases = [(0.5, share, 90) for share in down] + [(share, 0.5, 0) for share in across]
        if rng.random() < 0.25:
            creases.append((rng.random(), rng.random(), rng.randrange(180)))
        for x, y, facing in creases:
            distance = np.abs(self._past(x + rng.gauss(0, 0.01), y + rng.gauss(0, 0.01), facing + rng.gauss(0, 0.7)))
            for reach, slope in ((rng.uniform(0.06, 0.3), rng.uniform(0.1, 0.32)), (0.003, 0.45)):
                self.heights += rng.choice((-1, 1)) * slope * reach * np.exp(distance / -reach)

    def curl(self) -> None:
        """Lift one or two edges or corners."""
        rng = self._rng
        for eighth in rng.sample(range(8), rng.randint(1, 2)):
            distance = self._past(0.5, 0.5, 45 * eighth + rng.gauss(0, 8))
            farthest = float(distance.max())
            reach = farthest * rng.uniform(0.3, 1)
            self.heights += rng.uniform(0.15, 0.5) / (2 * reach) * np.maximum(distance - farthest + reach, 0) ** 2

    def bind(self, at_right: bool) -> FloatMap:
        """Arch the sheet out of a book's gutter, and return how deep in the gutter each column lies, from 0 to 1."""
        rng = self._rng
        distance = self.width - self._x if at_right else self._x
        reach, slope = self.width * rng.uniform(0.08, 0.25), rng.uniform(0.3, 0.75)
        depth: FloatMap = np.exp(distance / -reach)
        self.heights -= slope * reach * (depth + rng.uniform(0.2, 0.9) * distance / self.width)
        return depth

    def _past(self, x: float, y: float, facing: float) -> FloatMap:
        """Return the distance past a line through these shares of the width and height, which faces so many degrees."""
        cos, sin = math.cos(math.radians(facing)), math.sin(math.radians(facing))
        distance: FloatMap = np.add(
            (self._x - x * self.width) * cos, (self._y - y * self.height) * sin, dtype=np.float32
        )
        return distance

    def _waves(self, count: int) -> FloatMap:
        """Return a smooth field with a deviation near 1, and about so many bumps along the longer side."""
        shape = [max(round(count * side), 2) for side in (self.height, self.width)]
        knots = np.random.default_rng(self._rng.getrandbits(32)).standard_normal(shape, np.float32)
        # In two steps, since one would leave the curvature in blocks, which the light would show.
        coarse = cv2.resize(knots, None, fx=12, fy=12, interpolation=cv2.INTER_CUBIC)
        smooth = cv2.GaussianBlur(coarse, (0, 0), 4, borderType=cv2.BORDER_REPLICATE)
        return cv2.resize(smooth, (self._x.size, self._y.size), interpolation=cv2.INTER_CUBIC)

    def _facets(self, size: float) -> FloatMap:
        """Return a random part of the pool, turned and `size` times as large, with slopes near 1."""
        rng = self._rng
        matrix = cv2.getRotationMatrix2D((self._x.size / 2, self._y.size / 2), rng.uniform(0, 360), 1 / size)
        matrix[:, 2] += [rng.uniform(0.3, 0.7) * _POOL_SIDE - side / 2 for side in (self._x.size, self._y.size)]
        flags, shape = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, (self._x.size, self._y.size)
        part = cv2.warpAffine(_crumpled_pool(), matrix, shape, flags=flags, borderMode=cv2.BORDER_REFLECT)
        return part * np.float32(rng.choice((-1, 1)) * size / _CELLS)


@cache
def _crumpled_pool() -> FloatMap:
    """Return the heights, in cells, of a large crumpled sheet. One for each page would cost more than the page."""
    rng = np.random.default_rng(0)
    pool = np.zeros((_POOL_SIDE, _POOL_SIDE), np.float32)
    for corners, slope in _POOL_FACETS:
        pool += slope * _triangles(corners, rng)
    for _ in range(_POOL_CREASES):
        half = int(rng.uniform(4, 10) ** 2)
        top, left = rng.integers(_POOL_SIDE - 2 * half, size=2)
        steps, turn = np.linspace(-1, 1, 2 * half, dtype=np.float32), rng.uniform(0, math.pi)
        along = steps * math.cos(turn) + steps[:, None] * math.sin(turn)
        aside = steps[:, None] * math.cos(turn) - steps * math.sin(turn)
        reach, fading = rng.uniform(0.03, 0.2), np.maximum(1 - along**2 - aside**2, 0) ** 2
        ridge = np.exp(np.abs(aside + rng.normal(0, 0.1) * np.abs(along - rng.normal(0, 0.3))) / -reach)
        pool[top : top + 2 * half, left : left + 2 * half] += rng.normal(0, 1.2) * reach * half * ridge * fading
    return pool


def _triangles(count: int, rng: np.random.Generator) -> FloatMap:
    """Return flat triangles between random points of random heights, with slopes near 1."""
    side = _POOL_SIDE
    corners = [(-side // 4 + side * 3 // 2 * x, -side // 4 + side * 3 // 2 * y) for x in (0, 1) for y in (0, 1)]
    spacing = side / math.sqrt(count)
    # One to each square of a grid, since points that fall close together would make cliffs.
    squares = (
        np.mgrid[-spacing / 2 : side + spacing : spacing, -spacing / 2 : side + spacing : spacing].reshape(2, -1).T
    )
    points = np.rint(squares + spacing * rng.uniform(-0.38, 0.38, squares.shape)).tolist()
    heights = {(x, y): 0.4 * spacing * rng.normal() for x, y in (*points, *corners)}
    division = cv2.Subdiv2D((-side, -side, 3 * side, 3 * side))
    division.insert([(float(x), float(y)) for x, y in heights])
    labels, planes = np.zeros((side, side), np.int32), [[0.0, 0.0, 0.0]]
    for triangle in division.getTriangleList().reshape(-1, 3, 2):
        cv2.fillConvexPoly(labels, triangle.astype(np.int32), len(planes))
        plane = np.linalg.solve(np.c_[triangle, np.ones(3)], [heights[x, y] for x, y in triangle.tolist()])
        planes.append(plane.tolist())
    across, down, level = np.array(planes, np.float32).T[:, labels]
    steps = np.arange(side, dtype=np.float32)
    field: FloatMap = cv2.GaussianBlur(across * steps + down * steps[:, None] + level, (0, 0), 0.7)
    return field

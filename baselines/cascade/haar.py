"""Define the detection window and Lienhart's Haar-like features in it, in OpenCV's conventions.

A feature is a row of 14 small integers: whether it is tilted by 45°, a weight, and three rectangles
(x, y, width, height). Its value is the weight times the sum of the last two, less the sum of the first.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from baselines.shared.arrays import Flags, Floats, Integers
from datagen.core.arrays import Grey

HaarFeatures = NDArray[np.int8]  # [feature, 14]

# All cascades have one window, so they share its normalisation too. It is sized by the type, not
# by the letter, and so shows a narrow letter between its neighbours.
SIDE = 24
EM = 18
ANCHOR = (12, 15)  # where the middle of the letter meets the baseline
POINTS = 2 * (SIDE + 1) ** 2  # of both integral images

# A grid of cells across and down, then the cells (x, y, width, height) that count against the rest.
_NONE = (0, 0, 0, 0)
_EDGES = [(2, 1, (1, 0, 1, 1), _NONE), (1, 2, (0, 1, 1, 1), _NONE)]
_LINES = [(3, 1, (1, 0, 1, 1), _NONE), (1, 3, (0, 1, 1, 1), _NONE)]
_WIDE_LINES = [(4, 1, (1, 0, 2, 1), _NONE), (1, 4, (0, 1, 1, 2), _NONE)]
_CENTRE = (3, 3, (1, 1, 1, 1), _NONE)
_DIAGONAL = (2, 2, (0, 0, 1, 1), (1, 1, 1, 1))
_PROTOTYPES = np.array(
    [
        (tilted, across, down, *first, *second)
        for tilted in (0, 1)
        for across, down, first, second in (*_EDGES, *_LINES, *_WIDE_LINES, _CENTRE, *[_DIAGONAL] * (1 - tilted))
    ]
)


def random_features(count: int, rng: np.random.Generator) -> HaarFeatures:
    """Draw from all 15 prototypes, favouring small features near the letter."""
    drawn = 4 * count + 64
    prototypes = _PROTOTYPES[rng.integers(len(_PROTOTYPES), size=drawn)]
    tilted, grid = prototypes[:, :1], prototypes[:, 1:3]
    cell = (SIDE / grid / (1 + tilted)) ** rng.uniform(0.15, 1, (drawn, 2))
    cell = cell.astype(int)
    whole = np.hstack([0 * grid, grid])
    parts = np.stack([whole, prototypes[:, 3:7], prototypes[:, 7:]], axis=1) * np.tile(cell, 2)[:, None]
    weight = grid.prod(axis=1) // prototypes[:, [5, 9]].dot([1, 1]) // prototypes[:, 6]

    def rotated(steps: Integers) -> Integers:
        along, down = steps[..., 0], steps[..., 1]
        return np.where(tilted[..., None], np.stack([along - down, along + down], axis=-1), steps)

    middle = rng.normal((ANCHOR[0], ANCHOR[1] - 2), (4.5, 5.5), (drawn, 2))
    origin = np.rint(middle[:, None] - rotated(parts[:, :1, 2:]) / 2).astype(int)
    parts[..., :2] = (origin + rotated(parts[..., :2])) * (parts[..., 2:3] > 0)
    features = np.column_stack([tilted, weight, parts.reshape(drawn, -1)])
    return features[fit_window(features)][:count].astype(np.int8)


def _corner_points(features: HaarFeatures) -> tuple[Integers, Integers]:
    x, y, width, height = features[:, 2:].astype(int).reshape(-1, 3, 4, 1).transpose(2, 0, 1, 3)
    along, down = width * [0, 1, 0, 1], height * [0, 0, 1, 1]
    tilted = features[:, :1, None] != 0
    return x + along - tilted * down, y + down + tilted * along


def fit_window(features: HaarFeatures) -> Flags:
    """Return for each feature whether it lies inside the window."""
    points = np.stack(_corner_points(features), axis=1)
    return ((points >= 0) & (points <= SIDE)).all(axis=(1, 2, 3)) & np.isin(features[:, 0], (0, 1))


def corners_of(features: HaarFeatures) -> Integers:
    """Return each feature's 12 corners, as indexes into [tilted, y, x]. A rectangle's sum is a - b - c + d."""
    x, y = _corner_points(features)
    points = (features[:, :1, None].astype(int) * (SIDE + 1) + y) * (SIDE + 1) + x
    corners: Integers = points.reshape(-1, 12).astype(np.uint16)
    return corners


def integrate(image: Grey, step_x: int, step_y: int) -> tuple[Integers, Integers, Floats]:
    """Return the upright and 45° integral images, and each window's normaliser, which is 0 if it is blank."""
    upright, squares, tilted = cv2.integral3(image, sdepth=cv2.CV_32S, sqdepth=cv2.CV_64F)

    def inner_sums(table: Integers) -> Integers:
        rows = table[SIDE - 1 : -1 : step_y] - table[1 : 1 - SIDE : step_y]
        return rows[:, SIDE - 1 : -1 : step_x] - rows[:, 1 : 1 - SIDE : step_x]

    area = (SIDE - 2) ** 2
    variance = area * inner_sums(squares) - np.square(inner_sums(upright), dtype=float)
    norms = (1 / np.sqrt(np.maximum(variance, 1))).astype(np.float32)
    norms *= norms * np.float64(area) < 0.1  # a deviation of 10 grey levels or less
    return upright, tilted, norms

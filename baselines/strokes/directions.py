"""From a path to a Freeman chain code, a string of 8 directions: 0 is rightwards, 2 up, 4 leftwards and 6 down."""

import cv2
import numpy as np

from baselines.shared.arrays import Floats, Symbols
from datagen.core.arrays import Points

MAX_LENGTH = 60  # so that no distance overflows a byte
_TOLERANCE = 0.04  # of the path's extent


def even_steps(path: Points, steps: int) -> Symbols:
    """Return the directions of equally long steps, so that a long stroke counts for more than a short one."""
    moves = path[1:] - path[:-1]
    along = np.concatenate(([0], np.hypot(moves[:, 0], moves[:, 1]).cumsum()))
    at = np.arange(steps + 1) * (along[-1] / steps)
    return _directions(np.interp(at, along, path[:, 0]), np.interp(at, along, path[:, 1]))


def turns(path: Points) -> Symbols:
    """Return one direction for each straight stroke of the simplified path, as in the paper's examples."""
    tolerance = _TOLERANCE * float(np.ptp(path, axis=0).max())
    corners = cv2.approxPolyDP(path.astype(np.float32), tolerance, False).reshape(-1, 2)
    string = _directions(corners[:, 0], corners[:, 1])
    return string[np.diff(string.astype(int), prepend=-1) != 0][:MAX_LENGTH]


def _directions(x: Floats, y: Floats) -> Symbols:
    return (np.rint(np.arctan2(y[:-1] - y[1:], x[1:] - x[:-1]) * (4 / np.pi)) % 8).astype(np.uint8)

"""Moves points by 3 × 3 matrices, and finds their convex outlines."""

import math

import cv2
import numpy as np

from datagen.core.arrays import Matrix, Points

_CORNER_SIGNS = np.array([[(-1, -1)], [(1, -1)], [(1, 1)], [(-1, 1)]])


def translation(x: float, y: float) -> Matrix:
    """Return the matrix that shifts points by (x, y)."""
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], np.float64)


def rotation(degrees: float) -> Matrix:
    """Return the 2 × 2 matrix that turns anticlockwise on the page. That of a quarter turn has whole numbers."""
    cos, sin = (round(ratio(math.radians(degrees)), 12) for ratio in (math.cos, math.sin))
    return np.array([[cos, sin], [-sin, cos]])


def project(points: Points, matrix: Matrix) -> Points:
    """Return the points after an affine or projective matrix."""
    return cv2.perspectiveTransform(points.reshape(-1, 1, 2), matrix).reshape(-1, 2)


def convex_hull(points: Points) -> Points:
    """Return the corners of the smallest convex outline around the points."""
    return cv2.convexHull(points.astype(np.float32)).reshape(-1, 2).astype(np.float64)


def padded_hull(points: Points, pad: Points) -> Points:
    """Return the convex hull of the points with (across, down) pixels of room around each."""
    return convex_hull((points + pad * _CORNER_SIGNS).reshape(-1, 2))

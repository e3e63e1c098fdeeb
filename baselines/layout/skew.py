"""Measure and undo the skew of a page."""

import cv2
import numpy as np

from baselines.shared.arrays import Binary, Floats
from datagen.core.arrays import Grey

MAX_DEGREES = 25
_MAX_POINTS = 20_000


def skew_angle(ink: Binary, size: float) -> float:
    """Return the angle, in radians, at which the row profile is sharpest. `size` is the text's height."""
    points = cv2.findNonZero(ink).reshape(-1, 2)
    generator = np.random.default_rng(0)
    if len(points) > _MAX_POINTS:
        points = points[generator.integers(len(points), size=_MAX_POINTS)]
    # Without the jitter, the pixel grid itself would make 0° look sharp.
    x, y = (points + generator.random(points.shape)).T
    if np.ptp(x) < 5 * size:
        return 0.0  # a word or two show no direction

    def sharpness(angle: float, band: float) -> float:
        rows = (y * np.cos(angle) - x * np.sin(angle)) * (3 / band)
        profile = np.convolve(np.bincount((rows - rows.min()).astype(np.intp)), (1, 2, 3, 2, 1))
        return float(profile @ profile)

    best = 0.0
    for reach, step, band in ((MAX_DEGREES, 0.5, size / 3), (0.7, 0.1, size / 8), (0.1, 0.02, size / 12)):
        angles = best + np.radians(np.arange(-reach, reach + step / 2, step))
        best = max(angles, key=lambda angle: sharpness(angle, max(band, 1.5)))
    # Turning blurs, so it must gain something.
    return float(best) if sharpness(best, max(size / 12, 1.5)) > 1.02 * sharpness(0, max(size / 12, 1.5)) else 0.0


def deskew(grey: Grey, ink: Binary, angle: float, margin: int) -> tuple[Grey, Floats]:
    """Return the inked part of `grey`, turned level, and the 2 × 3 matrix from its pixels to the page's."""
    cos, sin = np.cos(angle), np.sin(angle)
    rotation = np.array([[cos, -sin], [sin, cos]])
    left, top, width, height = cv2.boundingRect(ink)
    corners = (
        np.array([[left, top], [left + width, top], [left, top + height], [left + width, top + height]]) @ rotation
    )
    low, high = np.floor(corners.min(axis=0)) - margin, np.ceil(corners.max(axis=0)) + margin
    to_page = np.column_stack((rotation, rotation @ low))
    flags = (cv2.INTER_CUBIC if angle else cv2.INTER_NEAREST) | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(grey, to_page, (high - low).astype(int).tolist(), flags=flags, borderValue=255), to_page

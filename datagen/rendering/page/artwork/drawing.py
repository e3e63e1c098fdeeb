"""Defines the drawing: a transparent picture on which smooth shapes and lines are drawn in colour."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Colour, Picture, Points
from datagen.rendering.canvas.contrast import rgb
from datagen.rendering.page.artwork.outlines import arc, closed

Path = Points | Sequence[Sequence[float]]

SUBPIXEL_BITS = 4


class Drawing:
    """An RGBA picture. Points are in pixels, or in `unit`s across and down if one is given."""

    def __init__(self, width: int, height: int, unit: tuple[float, float] = (1, 1)) -> None:
        self.pixels = np.zeros((max(height, 1), max(width, 1), 4), np.uint8)  # premultiplied, as smoothing leaves it
        self._unit = unit

    def fill(self, points: Path, colour: Colour, edge: Colour | None = None, weight: float = 1) -> None:
        """Fill an outline, and draw its edge `weight` pixels thick if it has a colour."""
        cv2.fillPoly(self.pixels, [fixed(points, self._unit)], (*rgb(colour), 255), cv2.LINE_AA, SUBPIXEL_BITS)
        if edge:
            self.lines([closed(np.asarray(points, np.float64))], edge, weight)

    def disc(self, x: float, y: float, across: float, down: float, colour: Colour) -> None:
        """Fill an ellipse of these radii."""
        self.fill(arc(x, y, across, down, count=32), colour)

    def lines(self, paths: Sequence[Path] | Points, colour: Colour, weight: float = 1) -> None:
        """Draw paths `weight` pixels thick."""
        unit, thickness = self._unit, max(round(weight), 1)
        points = list(fixed(paths, unit)) if isinstance(paths, np.ndarray) else [fixed(path, unit) for path in paths]
        cv2.polylines(self.pixels, points, False, (*rgb(colour), 255), thickness, cv2.LINE_AA, SUBPIXEL_BITS)

    def picture(self) -> Picture:
        """Return what has been drawn, as RGBA."""
        return cv2.cvtColor(self.pixels, cv2.COLOR_mRGBA2RGBA)


def fixed(points: Path, unit: tuple[float, float] = (1, 1)) -> NDArray[np.int32]:
    """Return points in OpenCV's fixed-point form, in which a pixel's centre is a whole number."""
    return np.asarray(np.rint((np.multiply(points, unit) - 0.5) * 2**SUBPIXEL_BITS), np.int32)


def lit(colour: Colour, light: float) -> Colour:
    """Return the colour darkened or lightened: black at -1, and white at 1."""
    return tuple(round(level + light * (255 - level if light > 0 else level)) for level in colour)

"""The image that effects work on, which remembers how its geometry moved.

Points are (x, y) in continuous pixels: pixel [j, i] covers i to i + 1 and j to j + 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from datagen.degrade.bending import bend, follow, steepness
from datagen.degrade.filters import brightest
from datagen.limits import check_image_size
from datagen.sample import Pixels

Box = tuple[int, int, int, int]
_HALF_PIXEL = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
_MINUS_HALF_PIXEL = np.array([[1, 0, -0.5], [0, 1, -0.5], [0, 0, 1]])


@dataclass
class Sheet:
    """`pixels` is ink coverage (255 is full ink) for effects on the ink, and grey for the rest.

    `pen` is the width of the pen in pixels. `ink` is a box around the text as it was drawn.
    `margin` is the paper kept around the text when it moves. Where it is None, as for a page, the
    sheet keeps its size, and grows only if text would otherwise leave it.
    """

    pixels: Pixels
    pen: float
    ink: Box
    margin: int | None = None
    mask: Pixels | None = None
    # What the effects on the ink did, so that the truth can follow.
    moves: list[Callable[[Pixels], Pixels]] = field(default_factory=list)
    bent: bool = False
    spread: float = 0.0
    angle: float = 0.0
    coming_blur: float = 0.0  # the deviation of the blurs listed so far, which wait for the grey image
    # For effects on the grey image: the ink's coverage (if one of them `reads_ink`), how many pixels
    # it has been smeared by since, and whether the paper around the text is still white.
    coverage: Pixels = field(default_factory=lambda: np.zeros((0, 0), np.uint8))
    haze: float = 0.0
    blank_margins: bool = True

    @property
    def sturdiness(self) -> float:
        """From 0 to 1. Under a pen of two pixels dots are faint, and effects on grey levels are scaled by this."""
        return min(self.pen / 2, 1.0)

    @cached_property
    def frame(self) -> Pixels:
        """Points around the text, which move with it."""
        x0, y0, x1, y1 = self.ink
        return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], np.float64)

    def move(self, points: Pixels) -> Pixels:
        """Return where points of the sheet as it was drawn lie now."""
        for move in self.moves:
            points = move(points)
        return points

    def bounds(self, pad: float | Pixels = 0) -> Box:
        """Return a box around the text as it lies now. With `pad` it may reach past the sheet."""
        x0, y0 = np.floor(self.frame.min(axis=0) - self.spread - pad).astype(int).tolist()
        x1, y1 = np.ceil(self.frame.max(axis=0) + self.spread + pad).astype(int).tolist()
        return x0, y0, x1, y1

    def text_area(self, pad: float = 0) -> Pixels:
        """Return the view of `pixels` that holds the text, to spare effects a page's blank margins."""
        return self.pixels[self.text_slices(pad)]

    def text_slices(self, pad: float = 0) -> tuple[slice, slice]:
        x0, y0, x1, y1 = self.bounds(pad + self.haze)
        return slice(max(y0, 0), y1), slice(max(x0, 0), x1)

    def smear(self, distance: float) -> Pixels:
        """Return the view of the grey image that an effect must work on to smear it by `distance` pixels."""
        self.haze += distance
        return self.text_area(2) if self.blank_margins else self.pixels

    def let_ink_spread(self, distance: float) -> None:
        """Call before an effect puts ink up to `distance` pixels away from where there is some now."""
        self.make_room(distance)
        self.spread += distance

    def make_room(self, distance: float | Pixels) -> None:
        """Add paper wherever the text is nearer than `distance`, or (across, down), to the sheet's edge."""
        height, width = self.pixels.shape
        x0, y0, x1, y1 = self.bounds(distance)
        left, top, right, bottom = max(-x0, 0), max(-y0, 0), max(x1 - width, 0), max(y1 - height, 0)
        if left or top or right or bottom:
            check_image_size(width + left + right, height + top + bottom)
            self._change(lambda image, _: cv2.copyMakeBorder(image, top, bottom, left, right, cv2.BORDER_CONSTANT))
            self._record(lambda points: points + np.array([left, top]))

    def warp(self, matrix: Pixels, *, nearest: bool = False, gain: float = 1.0) -> None:
        """Apply a 3 × 3 affine or projective matrix, and fit the sheet around the result.

        `gain` is the most that the matrix lengthens anything.
        """
        height, width = self.pixels.shape
        self._magnify(gain)
        self.frame = _project(self.frame, matrix)
        x0, y0, x1, y1 = self.bounds(1)
        if self.margin is None:
            left, top, right, bottom = self.bounds(2 * self.pen + 2)
            left, top, right, bottom = min(left, 0), min(top, 0), max(right, width), max(bottom, height)
        else:
            left, top, right, bottom = self.bounds(max(self.margin, 1))
        check_image_size(right - left, bottom - top)
        # OpenCV puts pixel centres on whole numbers. Only the part that holds text is resampled.
        to_text = _MINUS_HALF_PIXEL @ _shift(-x0, -y0) @ matrix @ _HALF_PIXEL
        affine = not matrix[2, :2].any()

        def resample(image: Pixels, interpolation: int) -> Pixels:
            size, flags = (x1 - x0, y1 - y0), cv2.INTER_NEAREST if nearest else interpolation
            sheet = np.zeros((bottom - top, right - left), image.dtype)
            text = sheet[y0 - top : y1 - top, x0 - left : x1 - left]
            if affine:
                cv2.warpAffine(image, to_text[:2], size, text, flags)
            else:
                cv2.warpPerspective(image, to_text, size, text, self._sharpened(flags))
            return sheet

        self._change(resample)
        self.frame = self.frame - (left, top)
        whole = _shift(-left, -top) @ matrix
        self.moves.append(lambda points: _project(points, whole))

    def displace(self, shifts: Pixels) -> None:
        """Bend the sheet by a grid, shaped (rows, columns, 2), of (x, y) shifts in pixels.

        The grid is stretched over the sheet and interpolated linearly; each new pixel is read from
        its own place plus its shift. Shifts must change by well under a pixel per pixel.
        """
        shifts = np.ascontiguousarray(shifts, np.float32)
        reach = np.abs(shifts).reshape(-1, 2).T.copy().max(axis=1)
        self._magnify(1 + steepness(shifts, self.pixels.shape))
        self.make_room(reach + max(self.margin or 0, 1))
        corners = [self.frame + reach * signs for signs in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        self.frame = cv2.convexHull(np.concatenate(corners).astype(np.float32)).reshape(-1, 2).astype(np.float64)
        shape, text = self.pixels.shape, self.bounds(1)
        self._change(lambda image, flags: bend(image, shifts, text, self._sharpened(flags)))
        self.moves.append(lambda points: follow(points, shifts, shape))
        self.bent = True

    def scale_to_height(self, height: int) -> None:
        old_height, old_width = self.pixels.shape
        factor = height / old_height
        self.resize(max(round(old_width * factor), 1), height)
        self.pen *= factor

    def resize(self, width: int, height: int) -> None:
        check_image_size(width, height)
        factors = (width / self.pixels.shape[1], height / self.pixels.shape[0])
        if self.mask is not None and min(factors) < 1:
            # Widened first, or a dot could fall between the mask's new pixels.
            self.mask = np.where(self.mask, self.mask, brightest(self.mask, math.ceil(0.5 / min(factors))))

        def resample(image: Pixels, interpolation: int) -> Pixels:
            if interpolation == cv2.INTER_NEAREST:
                return cv2.resize(image, (width, height), interpolation=cv2.INTER_NEAREST_EXACT)
            # Linear sampling skips no stroke until the image is nearly halved, and exact halving is
            # quick. Averaging by any other factor costs three times as much as both.
            if min(factors) > 0.6:
                return cv2.resize(image, (width, height))
            if min(factors) > 0.3:
                image = cv2.resize(image, (2 * width, 2 * height))
            return cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)

        self._change(resample)
        self._record(lambda points: points * factors)
        self._magnify(max(factors))

    def _sharpened(self, interpolation: int) -> int:
        """Bends come on top of other resampling, where linear sampling would fade the dots of a fine pen."""
        return cv2.INTER_CUBIC if interpolation == cv2.INTER_LINEAR and self.pen < 1.5 else interpolation

    def _magnify(self, gain: float) -> None:
        # The soft edge that resampling leaves around the ink grows too.
        self.spread = self.spread * gain + max(gain - 1, 0) * 0.75

    def _change(self, resample: Callable[[Pixels, int], Pixels]) -> None:
        self.pixels = resample(self.pixels, cv2.INTER_LINEAR)
        if self.mask is not None:
            self.mask = resample(self.mask, cv2.INTER_NEAREST)

    def _record(self, move: Callable[[Pixels], Pixels]) -> None:
        self.frame = move(self.frame)
        self.moves.append(move)


def about_centre(matrix: Pixels, sheet: Sheet) -> Pixels:
    """Return a 3 × 3 matrix that acts about the sheet's centre as `matrix` does about the origin."""
    height, width = sheet.pixels.shape
    return _shift(width / 2, height / 2) @ matrix @ _shift(-width / 2, -height / 2)


def _shift(x: float, y: float) -> Pixels:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], np.float64)


def _project(points: Pixels, matrix: Pixels) -> Pixels:
    return cv2.perspectiveTransform(points.reshape(-1, 1, 2), matrix).reshape(-1, 2)

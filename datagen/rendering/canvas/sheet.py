"""Holds the layers of one sample, moves them together, and remembers how they moved.

Points are (x, y) in continuous pixels: pixel [j, i] covers i to i + 1 and j to j + 1.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

import cv2
import numpy as np

from datagen.core.arrays import Coverage, Grey, Mask, Matrix, Picture, PointGrid, Points
from datagen.core.boxes import Rect, corners
from datagen.core.limits import check_image_size
from datagen.rendering.canvas.contrast import Contrast
from datagen.rendering.canvas.geometry import convex_hull, padded_hull, project, translation
from datagen.rendering.canvas.mesh import Mesh
from datagen.rendering.canvas.remapping import Layer
from datagen.rendering.canvas.resampling import Resampling
from datagen.rendering.canvas.resizing import LEAST_LINEAR_FACTOR
from datagen.rendering.canvas.sheet_state import Backdrop, ColourScheme, ImageState, Moves

Pixels = TypeVar("Pixels")

_NO_IMAGE = np.zeros((0, 0), np.uint8)
_SUBPIXEL_BITS = 4
# A bent edge is followed at points so many pixels apart or, if it is gentle, so that it sags by this much between.
_BEND_STEP, _SAG = 2, 0.2
_FINE_PEN = 1.5  # pixels; linear sampling on top of other resampling would fade the dots of a finer one
# How far from the centre of a glyph's outermost pixel one resampling can leave a quarter of full coverage, and how
# much further the second can carry that. Each one after it adds less.
RESAMPLING_REACH, _FURTHER_REACH = 0.9, 0.35
_GROWN = "the effects enlarged it, so lower --rotate or their settings, or draw a smaller image"


class _MovingLayer(Generic[Pixels]):
    """A layer of a sheet. Moves wait until a layer is read or replaced, and are then applied to all as one."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, sheet: "Sheet", owner: type) -> Pixels:
        if sheet._waiting:
            sheet._apply_waiting()
        layer: Pixels = sheet._layers.get(self._name)  # type: ignore[assignment]
        return layer

    def __set__(self, sheet: "Sheet", layer: Pixels) -> None:
        sheet._apply_waiting()
        sheet._layers[self._name] = layer


class Sheet:
    """The layers of one sample, which effects work on. docs/writing-effects.md lists the members that are public.

    Effects on the ink change the layers, and the truth is fitted to the letters' `coverage`. The
    layers are then composited into `image`, which effects on the image change.

    `pen` is the width of the pen in pixels. `ink` is a box around the text and graphics as they were
    drawn. `margin` is the paper kept around them when they move. Where it is None, as for a page,
    the sheet keeps its size, and grows only if something would otherwise leave it.
    """

    coverage = _MovingLayer[Coverage]()
    mask = _MovingLayer[Mask | None]()
    rules = _MovingLayer[Coverage | None]()  # apart from the letters, whose boxes would otherwise take them in
    blank = _MovingLayer[Picture | None]()  # the negative of a template's blank form, which is the paper under all else
    shade = _MovingLayer[Grey | None]()  # the light that a sheet in relief loses; 0 is none

    def __init__(
        self, coverage: Coverage, pen: float, ink: Rect, margin: int | None = None, *, may_stray: bool = True
    ) -> None:
        self._layers: dict[str, Any] = {"coverage": coverage}
        self._waiting: Resampling | None = None
        self.pen, self.ink, self.margin, self.drawn_shape = pen, ink, margin, coverage.shape
        self.may_stray = may_stray  # whether there may be ink outside `frame`, which a warp must then look for
        self.figures: list[tuple[Rect, Picture]] = []  # as drawn; compositing moves and lays them
        # The shapes of those figures that have truth, such as stamps, which a black-and-white copy keeps however pale.
        self.overprints: list[tuple[Rect, Coverage]] = []
        self.backdrop: Backdrop | None = None
        self.image: Picture = _NO_IMAGE
        self.printer = ""  # the effect that a layout asks for, such as "thermal"
        self.colours, self.moves, self.image_state = ColourScheme(), Moves(), ImageState()

    @property
    def pixels(self) -> Picture:
        """Return the array that the current stage changes: `coverage`, or `image` once there is one."""
        return self.image if self.image.size else self.coverage

    @pixels.setter
    def pixels(self, pixels: Picture) -> None:
        if self.image.size:
            self.image = pixels
        else:
            self.coverage = pixels

    @property
    def shape(self) -> tuple[int, ...]:
        """Return the height and width."""
        shape: tuple[int, ...] = (self._waiting or self._layers["coverage"]).shape
        return shape

    @property
    def sturdiness(self) -> float:
        """Return 1, or less under a pen of two pixels. Effects that could wash out a dot are scaled by it."""
        return min(self.pen / 2, 1.0)

    @cached_property
    def contrast(self) -> Contrast:
        """Return how much contrast with its ground the text can lose. Ask only once its colours are settled."""
        return Contrast(self.colours.least_contrast, [(self.colours.ink, self.colours.paper)])

    @cached_property
    def frame(self) -> Points:
        """Return a convex outline around the text and graphics, which moves with them."""
        return np.array(corners(self.ink), np.float64)

    def move(self, points: Points) -> Points:
        """Return where points of the sheet as it was drawn lie now."""
        for move in self.moves.steps:
            points = move(points)
        return points

    def outline(self, box: Sequence[float] | Points) -> Points:
        """Return, clockwise from its top left, where the edge of a box, or of a polygon, as it was drawn lies now."""
        points = box if isinstance(box, np.ndarray) and box.ndim == 2 else np.array(corners([*box]), np.float64)
        if not self.moves.bent:
            return self.move(points)
        to_next = np.concatenate([points[1:], points[:1]]) - points
        gentle_step = 0 if self.moves.creased else math.sqrt(8 * _SAG / self.moves.curvature)
        steps = math.ceil(np.abs(to_next).max() / max(gentle_step, _BEND_STEP))
        if steps <= 1:
            return self.move(points)
        shares = np.arange(steps + 1)[:, None] / steps
        sides = points[:, None] + to_next[:, None] * shares
        moved = self.move(sides.reshape(-1, 2)).astype(np.float32).reshape(sides.shape)
        simplified = (cv2.approxPolyDP(side, 0.5, False) for side in moved)
        return np.concatenate([side[: max(len(side) - 1, 1), 0] for side in simplified]).astype(np.float64)

    def bounds(self, pad: float | Points = 0) -> Rect:
        """Return a box around the text and graphics as they lie now. With `pad` it may reach past the sheet."""
        (xs, ys), spread = self.frame.T.tolist(), self.moves.spread  # for so few points, NumPy takes five times as long
        across, down = pad.tolist() if isinstance(pad, np.ndarray) and pad.ndim else (float(pad),) * 2
        x0, y0 = math.floor(min(xs) - spread - across), math.floor(min(ys) - spread - down)
        return x0, y0, math.ceil(max(xs) + spread + across), math.ceil(max(ys) + spread + down)

    def text_slices(self, pad: float = 0) -> tuple[slice, slice]:
        """Return the rows and columns that hold text or graphics, to spare effects a page's blank margins."""
        x0, y0, x1, y1 = self.bounds(pad + self.image_state.haze)
        return slice(max(y0, 0), y1), slice(max(x0, 0), x1)

    def text_area(self, pad: float = 0) -> Picture:
        """Return the part of `pixels` that holds text or graphics, with `pad` pixels around it."""
        return self.pixels[self.text_slices(pad)]

    def ink_areas(self, pad: float = 0) -> list[Coverage]:
        """Return that part of each layer of ink: the letters, and the rules if there are any."""
        area = self.text_slices(pad)
        return [self.coverage[area]] if self.rules is None else [self.coverage[area], self.rules[area]]

    def smear(self, distance: float) -> Picture:
        """Return the view of the image that an effect must work on to smear it by `distance` pixels."""
        self.image_state.haze += distance
        return self.text_area(2) if self.image_state.blank_margins else self.pixels

    def let_ink_spread(self, distance: float) -> None:
        """Call before an effect puts ink up to `distance` pixels away from where there is some now."""
        self.make_room(distance)
        self.moves.spread += distance

    def make_room(self, distance: float | Points) -> None:
        """Add paper wherever the text is nearer than `distance`, or (across, down), to the sheet's edge."""
        height, width = self.shape
        x0, y0, x1, y1 = self.bounds(distance)
        left, top, right, bottom = max(-x0, 0), max(-y0, 0), max(x1 - width, 0), max(y1 - height, 0)
        if left or top or right or bottom:
            self.add_paper(left, top, right, bottom)

    def add_paper(self, left: int, top: int, right: int, bottom: int) -> None:
        """Widen the sheet by so many pixels on each side."""
        check_image_size(self.shape[1] + left + right, self.shape[0] + top + bottom, _GROWN)
        if self._waiting and self._waiting.can_add():
            self._waiting.add_paper(left, top, right, bottom)
        else:
            self._apply_waiting()
            self._resample(lambda layer, _: cv2.copyMakeBorder(layer, top, bottom, left, right, cv2.BORDER_CONSTANT))
        self._shift_or_scale(lambda points: points + np.array([left, top]))

    def warp(self, matrix: Matrix, *, nearest: bool = False, gain: float = 1.0) -> None:
        """Apply a 3 × 3 affine or projective matrix, and fit the sheet around the result.

        `gain` is the most that the matrix lengthens anything.
        """
        (height, width), as_drawn = self.shape, not self.moves
        self._frame_stray_ink()
        if nearest:  # it shares no resampling: with a change of size, it would skip dots
            self._apply_waiting()
        resampling = self._resampling(gain)
        self.frame = project(self.frame, matrix)
        x0, y0, x1, y1 = self.bounds(1)
        if self.margin is None:
            left, top, right, bottom = self.bounds(2 * self.pen + 2)
            left, top, right, bottom = min(left, 0), min(top, 0), max(right, width), max(bottom, height)
        else:
            left, top, right, bottom = self.bounds(max(self.margin, 1))
        check_image_size(right - left, bottom - top, _GROWN)
        whole, affine = translation(-left, -top) @ matrix, not (matrix[2, 0] or matrix[2, 1])
        framed = x0 - left, y0 - top, x1 - left, y1 - top
        resampling.add_warp(whole, (bottom - top, right - left), framed, nearest=nearest)
        self.frame = self.frame - (left, top)
        self.moves.steps.append(lambda points: project(points, whole))
        self.moves.tilt += max(abs(matrix[0, 1]), abs(matrix[1, 0])) if affine and as_drawn else math.inf

    def displace(self, shifts: PointGrid, *, curvature: float = math.inf) -> None:
        """Bend the sheet by a grid, shaped (rows, columns, 2), of (x, y) shifts in pixels.

        The grid is stretched over the sheet and interpolated linearly; each new pixel is read from
        its own place plus its shift. Shifts must change by well under a pixel per pixel.
        For speed, a gentle bend may give its `curvature`: the greatest second derivative of the shifts.
        """
        from datagen.rendering.canvas.bend_loops import followed, reach_and_steepness

        shifts, as_drawn = np.ascontiguousarray(shifts, np.float32), not self.moves
        reach, steepness = reach_and_steepness(shifts, *self.shape)
        self._frame_stray_ink()
        resampling = self._resampling(1 + steepness, bend=True)
        self.make_room(reach + max(self.margin or 0, 1))
        self.frame, shape = padded_hull(self.frame, reach), self.shape
        resampling.add_bend(shifts, self.bounds(1), curvature)
        self.moves.steps.append(lambda points: followed(np.ascontiguousarray(points, np.float64), shifts, *shape))
        self.moves.tilt = math.inf
        self.moves.curvature += curvature if as_drawn else math.inf

    def drape(self, mesh: Mesh, shape: tuple[int, int]) -> None:
        """Carry the whole sheet to where a mesh lies, in a new image of this height and width."""
        check_image_size(shape[1], shape[0], _GROWN)
        as_drawn = not self.moves
        shade, self.shade = self.shade, None  # it is smooth, and needs no sharpening
        self._thicken_mask(float(mesh.scales.min()))
        self._count_resampling()
        self._allow_for_gain(float(mesh.scales.max()))
        sharpened = {cv2.INTER_LINEAR: cv2.INTER_CUBIC} if self.pen < _FINE_PEN else {}
        self._resample(lambda layer, flags: mesh.resample(layer, shape, sharpened.get(flags, flags)))
        self.shade = None if shade is None else mesh.resample(shade, shape, cv2.INTER_LINEAR)
        self.frame = mesh.hull
        self.pen *= float(mesh.scales.mean())
        self.moves.steps.append(mesh.move)
        self.moves.spread += mesh.error
        self.moves.tilt = math.inf
        self.moves.curvature += mesh.curvature if as_drawn else math.inf
        self.moves.creased = True

    def scale_to_height(self, height: int) -> None:
        """Scale every layer, and the pen, so that the sheet has this height."""
        old_height, old_width = self.shape
        factor = height / old_height
        width = max(round(old_width * factor), 1)
        check_image_size(width, height, "lower --height or --max-width")
        self.resize(width, height)
        self.pen *= factor

    def resize(self, width: int, height: int) -> None:
        """Stretch every layer to this size."""
        check_image_size(width, height, _GROWN)
        factors = (width / self.shape[1], height / self.shape[0])
        alone = min(factors) < LEAST_LINEAR_FACTOR
        if alone:
            self._apply_waiting()
        self._resampling(max(factors), resize=True).add_resize(width, height)
        if alone:
            self._apply_waiting()
        scale = np.array(factors)
        self._shift_or_scale(lambda points: points * scale)

    def _thicken_mask(self, factor: float) -> None:
        """Call before the sheet is scaled by `factor`, or a dot could fall between the mask's new pixels."""
        if self.mask is not None and factor < 1:
            side = 2 * math.ceil(0.5 / factor) + 1
            self.mask = np.where(self.mask, self.mask, cv2.dilate(self.mask, np.ones((side, side), np.uint8)))

    def _frame_stray_ink(self) -> None:
        """Widen the frame to hold ink that was drawn outside it, which resampling would drop."""
        if not self.may_stray:
            return
        soft_edge = 0.5 + 1.5 * self.moves.spread + len(self.moves)  # each resampling may leave a faint pixel more
        known = (padded_hull(self.frame, np.full(2, soft_edge)) - 0.5) * 2**_SUBPIXEL_BITS
        stray = self.coverage.copy() if self.rules is None else cv2.max(self.coverage, self.rules)
        cv2.fillConvexPoly(stray, np.rint(known).astype(np.int32), 0, cv2.LINE_8, _SUBPIXEL_BITS)
        if contours := cv2.findContours(stray, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
            centres = np.concatenate(contours).reshape(-1, 2) + 0.5
            self.frame = convex_hull(np.concatenate([self.frame, padded_hull(centres, np.full(2, 0.5))]))

    def _resampling(self, gain: float, *, bend: bool = False, resize: bool = False) -> Resampling:
        """Return the resampling that the next move joins. The move lengthens nothing by more than `gain`."""
        if not (self._waiting and self._waiting.can_add(bend=bend, resize=resize)):
            self._apply_waiting()
            self._waiting = Resampling(self.shape, sharp=self.pen < _FINE_PEN and self.moves.resamplings > 0)
            self._count_resampling()
        self._allow_for_gain(gain)
        return self._waiting

    def _apply_waiting(self) -> None:
        if waiting := self._waiting:
            self._waiting = None
            self._thicken_mask(min(waiting.factors))
            self._resample(waiting.apply)

    def _count_resampling(self) -> None:
        """Record that the ink's soft edge widens."""
        if self.moves.resamplings:
            self.moves.spread += _FURTHER_REACH / math.sqrt(self.moves.resamplings)
        self.moves.resamplings += 1

    def _allow_for_gain(self, gain: float) -> None:
        """Record that the ink's soft edge is lengthened by up to `gain`."""
        self.moves.spread = self.moves.spread * gain + max(gain - 1, 0) * RESAMPLING_REACH
        self.moves.tilt *= gain

    def _resample(self, resample: Callable[[Layer, int], Layer]) -> None:
        """Change every layer alike. In each, 0 is nothing, so that is what new paper is filled with."""
        for name, layer in self._layers.items():
            if layer is not None:
                self._layers[name] = resample(layer, cv2.INTER_NEAREST if name == "mask" else cv2.INTER_LINEAR)

    def _shift_or_scale(self, move: Callable[[Points], Points]) -> None:
        self.frame = move(self.frame)
        self.moves.steps.append(move)

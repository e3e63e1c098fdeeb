"""Holds the layers of one sample, moves them together, and remembers how they moved.

Points are (x, y) in continuous pixels: pixel [j, i] covers i to i + 1 and j to j + 1.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Colour, Coverage, Grey, Mask, Matrix, Picture, Points
from datagen.core.boxes import corners
from datagen.core.limits import check_image_size
from datagen.rendering.canvas.bending import Shifts, bend, steepness
from datagen.rendering.canvas.contrast import USUAL_CONTRAST, Contrast
from datagen.rendering.canvas.geometry import convex_hull, padded_hull, project, translation
from datagen.rendering.canvas.mesh import Mesh
from datagen.rendering.canvas.resizing import resized

Rect = tuple[int, int, int, int]
_Layer = NDArray[Any]

WHITE, BLACK = (255,), (0,)
_NO_IMAGE = np.zeros((0, 0), np.uint8)
_HALF_PIXEL, _MINUS_HALF_PIXEL = translation(0.5, 0.5), translation(-0.5, -0.5)
_SUBPIXEL_BITS = 4
_BEND_STEP = 2  # pixels between the points at which a bent edge is followed
# How far from the centre of a glyph's outermost pixel one resampling can leave a quarter of full coverage, and how
# much further the second can carry that. Each one after it adds less.
RESAMPLING_REACH, _FURTHER_REACH = 0.9, 0.35
_GROWN = "the effects enlarged it, so lower --rotate or their settings, or draw a smaller image"


@dataclass
class LetterInk:
    """Some letters of a line that have an ink of their own, or lie on a highlight."""

    outlines: list[Points]  # as drawn; they hold these letters' ink and no other
    colour: Colour  # as wished, or none for the sheet's; compositing puts the one that it used here
    line: object
    letters: list[int]  # their offsets in its text


@dataclass
class ColourScheme:
    """The colours that a sheet's layers are composited in."""

    paper: Colour = WHITE  # with three channels, the image is RGB
    ink: Colour = BLACK
    # Boxes or polygons, as drawn, with an ink of their own.
    tints: list[tuple[Rect | Points, Colour]] = field(default_factory=list)
    grounds: list[Colour] = field(default_factory=list)  # that lie under some of the `ink`, in place of the paper
    # What the text stands on. On a `board`, which is the first figure, and on a `screen`, a scene replaces the paper.
    mount: Literal["paper", "board", "screen"] = "paper"
    least_contrast: float = USUAL_CONTRAST
    highlights: list[tuple[Points, Colour]] = field(default_factory=list)  # outlines, as drawn
    letter_inks: list[LetterInk] = field(default_factory=list)

    def tint_at(self, box: Sequence[int]) -> Colour:
        """Return the ink of the tint that lies on the middle of a box as it was drawn, if one does."""
        x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        for area, ink in reversed(self.tints):
            if isinstance(area, np.ndarray):
                if cv2.pointPolygonTest(area.astype(np.float32), (x, y), False) >= 0:
                    return ink
            elif area[0] <= x <= area[2] and area[1] <= y <= area[3]:
                return ink
        return ()


@dataclass
class Backdrop:
    """What shows around a sheet whose paper does not fill the image. Points and boxes are as drawn."""

    outline: Points  # of the paper, clockwise
    # A colour, or from the image's height and width a picture to stretch over it.
    ground: Colour | Callable[[tuple[int, ...]], Picture]
    beside: list[tuple[Rect, Picture]] = field(default_factory=list)  # on the ground and under the paper
    shadow: Points | None = None  # the outline of the paper's shadow
    is_surface: bool = False  # whether the user's pictures take the ground's place, and not the paper's


@dataclass
class Moves:
    """What the effects on the ink did to it, so that the truth can follow. Its length is the number of moves."""

    steps: list[Callable[[Points], Points]] = field(default_factory=list)
    spread: float = 0.0  # pixels by which ink may have crept past its outline
    resamplings: int = 0
    angle: float = 0.0  # degrees anticlockwise
    # Upper bounds, or infinity where none is known.
    tilt: float = 0.0  # pixels by which a row or column leaves its direction, over each pixel as drawn
    curvature: float = 0.0  # the second derivative of the bends
    creased: bool = False  # whether it may bend sharply anywhere

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def bent(self) -> bool:
        """Return whether straight lines may have become curves."""
        return self.curvature > 0


@dataclass
class ImageState:
    """What effects on the image need to know of each other's work."""

    coming_blur: float = 0.0  # in the ink stage, the deviation of the blurs listed so far, which wait for the image
    background: Picture | None = None  # what lies under the ink, unless that is plain white
    haze: float = 0.0  # how many pixels the ink has been smeared by
    paper: Coverage | None = None  # where there is paper, if it lies on a backdrop
    blank_margins: bool = True  # whether the paper around the text is still white


@dataclass
class Sheet:
    """The layers of one sample, which effects work on. docs/writing-effects.md lists the members that are public.

    Effects on the ink change the layers, and the truth is fitted to the letters' `coverage`. The
    layers are then composited into `image`, which effects on the image change.

    `pen` is the width of the pen in pixels. `ink` is a box around the text and graphics as they were
    drawn. `margin` is the paper kept around them when they move. Where it is None, as for a page,
    the sheet keeps its size, and grows only if something would otherwise leave it.
    """

    coverage: Coverage
    pen: float
    ink: Rect
    margin: int | None = None
    _: KW_ONLY
    mask: Mask | None = None
    # Graphics are apart from the letters, whose boxes would otherwise take them in.
    rules: Coverage | None = None
    figures: list[tuple[Rect, Picture]] = field(default_factory=list)  # as drawn; compositing moves and lays them
    blank: Picture | None = None  # the negative of a template's blank form, which is the paper under all else
    backdrop: Backdrop | None = None
    shade: Grey | None = None  # the light that a sheet in relief loses; 0 is none
    # The shapes of those figures that have truth, such as stamps, which a black-and-white copy keeps however pale.
    overprints: list[tuple[Rect, Coverage]] = field(default_factory=list)
    image: Picture = field(default_factory=lambda: _NO_IMAGE)
    printer: str = ""  # the effect that a layout asks for, such as "thermal"
    may_stray: bool = True  # whether there may be ink outside `frame`, which a warp must then look for

    colours: ColourScheme = field(default_factory=ColourScheme)
    moves: Moves = field(default_factory=Moves)
    image_state: ImageState = field(default_factory=ImageState)

    def __post_init__(self) -> None:
        self.drawn_shape = self.coverage.shape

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
        return self.coverage.shape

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
        steps = max(math.ceil(np.abs(to_next).max() / _BEND_STEP), 1)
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
        self._resample(lambda layer, _: cv2.copyMakeBorder(layer, top, bottom, left, right, cv2.BORDER_CONSTANT))
        self._shift_or_scale(lambda points: points + np.array([left, top]))

    def warp(self, matrix: Matrix, *, nearest: bool = False, gain: float = 1.0) -> None:
        """Apply a 3 × 3 affine or projective matrix, and fit the sheet around the result.

        `gain` is the most that the matrix lengthens anything.
        """
        (height, width), as_drawn = self.shape, not self.moves
        self._frame_stray_ink()
        self._allow_for_resampling(gain)
        self.frame = project(self.frame, matrix)
        x0, y0, x1, y1 = self.bounds(1)
        if self.margin is None:
            left, top, right, bottom = self.bounds(2 * self.pen + 2)
            left, top, right, bottom = min(left, 0), min(top, 0), max(right, width), max(bottom, height)
        else:
            left, top, right, bottom = self.bounds(max(self.margin, 1))
        check_image_size(right - left, bottom - top, _GROWN)
        # OpenCV puts pixel centres on whole numbers. Only the part inside the frame is resampled.
        to_frame = _MINUS_HALF_PIXEL @ translation(-x0, -y0) @ matrix @ _HALF_PIXEL
        affine = not matrix[2, :2].any()

        def resample(layer: _Layer, interpolation: int) -> _Layer:
            size, flags = (x1 - x0, y1 - y0), cv2.INTER_NEAREST if nearest else interpolation
            warped = np.empty((bottom - top, right - left, *layer.shape[2:]), layer.dtype)
            rows = warped[y0 - top : y1 - top]
            warped[: y0 - top] = warped[y1 - top :] = rows[:, : x0 - left] = rows[:, x1 - left :] = 0
            framed = rows[:, x0 - left : x1 - left]
            if affine:
                cv2.warpAffine(layer, to_frame[:2], size, framed, flags)
            else:
                cv2.warpPerspective(layer, to_frame, size, framed, self._sharpened(flags))
            return warped

        self._resample(resample)
        self.frame = self.frame - (left, top)
        whole = translation(-left, -top) @ matrix
        self.moves.steps.append(lambda points: project(points, whole))
        self.moves.tilt += max(abs(matrix[0, 1]), abs(matrix[1, 0])) if affine and as_drawn else math.inf

    def displace(self, shifts: Shifts, *, curvature: float = math.inf) -> None:
        """Bend the sheet by a grid, shaped (rows, columns, 2), of (x, y) shifts in pixels.

        The grid is stretched over the sheet and interpolated linearly; each new pixel is read from
        its own place plus its shift. Shifts must change by well under a pixel per pixel.
        For speed, a gentle bend may give its `curvature`: the greatest second derivative of the shifts.
        """
        from datagen.rendering.canvas.geometry_loops import followed

        shifts, as_drawn = np.ascontiguousarray(shifts, np.float32), not self.moves
        reach = np.abs(shifts).reshape(-1, 2).T.copy().max(axis=1)
        self._frame_stray_ink()
        self._allow_for_resampling(1 + steepness(shifts, self.shape))
        self.make_room(reach + max(self.margin or 0, 1))
        self.frame = padded_hull(self.frame, reach)
        shape, framed = self.shape, self.bounds(1)
        self._resample(lambda layer, flags: bend(layer, shifts, framed, self._sharpened(flags)))
        self.moves.steps.append(lambda points: followed(np.ascontiguousarray(points, np.float64), shifts, *shape))
        self.moves.tilt = math.inf
        self.moves.curvature += curvature if as_drawn else math.inf

    def drape(self, mesh: Mesh, shape: tuple[int, int]) -> None:
        """Carry the whole sheet to where a mesh lies, in a new image of this height and width."""
        check_image_size(shape[1], shape[0], _GROWN)
        as_drawn = not self.moves
        self._thicken_mask(float(mesh.scales.min()))
        self._allow_for_resampling(float(mesh.scales.max()))
        shade, self.shade = self.shade, None  # it is smooth, and needs no sharpening
        self._resample(lambda layer, flags: mesh.resample(layer, shape, self._sharpened(flags)))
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
        self._thicken_mask(min(factors))

        def resample(layer: _Layer, interpolation: int) -> _Layer:
            if interpolation == cv2.INTER_NEAREST:
                return cv2.resize(layer, (width, height), interpolation=cv2.INTER_NEAREST_EXACT)
            return resized(layer, width, height)

        self._resample(resample)
        scale = np.array(factors)
        self._shift_or_scale(lambda points: points * scale)
        self._allow_for_resampling(max(factors))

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

    def _sharpened(self, interpolation: int) -> int:
        """Bends come on top of other resampling, where linear sampling would fade the dots of a fine pen."""
        return cv2.INTER_CUBIC if interpolation == cv2.INTER_LINEAR and self.pen < 1.5 else interpolation

    def _allow_for_resampling(self, gain: float) -> None:
        """Record that the ink's soft edge widens, and is lengthened by up to `gain`."""
        moves = self.moves
        if moves.resamplings:
            moves.spread += _FURTHER_REACH / math.sqrt(moves.resamplings)
        moves.spread = moves.spread * gain + max(gain - 1, 0) * RESAMPLING_REACH
        moves.tilt *= gain
        moves.resamplings += 1

    def _resample(self, resample: Callable[[_Layer, int], _Layer]) -> None:
        """Change every layer alike. In each, 0 is nothing, so that is what new paper is filled with."""
        self.coverage = resample(self.coverage, cv2.INTER_LINEAR)
        if self.mask is not None:
            self.mask = resample(self.mask, cv2.INTER_NEAREST)
        if self.rules is not None:
            self.rules = resample(self.rules, cv2.INTER_LINEAR)
        if self.blank is not None:
            self.blank = resample(self.blank, cv2.INTER_LINEAR)
        if self.shade is not None:
            self.shade = resample(self.shade, cv2.INTER_LINEAR)
        if self.image.size:
            self.image = resample(self.image, cv2.INTER_LINEAR)

    def _shift_or_scale(self, move: Callable[[Points], Points]) -> None:
        self.frame = move(self.frame)
        self.moves.steps.append(move)

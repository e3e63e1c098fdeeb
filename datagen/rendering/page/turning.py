"""Turns all that has been set on a draft of a page, by any angle. Quarter turns keep every pixel as it was."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from datagen.core.arrays import Matrix, Picture, Points
from datagen.core.boxes import Rect, corners, union
from datagen.rendering.canvas.compositing import channels_of
from datagen.rendering.canvas.courses import turned
from datagen.rendering.canvas.geometry import rotation
from datagen.rendering.canvas.graphics import Graphic
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.page.page import Page, Turn, ink_box

_TO_RGBA = {1: cv2.COLOR_GRAY2RGBA, 3: cv2.COLOR_RGB2RGBA}


def turn(draft: Page, degrees: float, about: tuple[int, int], to: tuple[int, int] | None = None) -> None:
    """Turn a draft's regions and graphics anticlockwise about a point, and move that point to `to`."""
    axes = rotation(degrees)
    shift = (to or about) - axes @ about
    for region in draft.regions:
        earlier = region.turn
        boxes = [region.box or (0, 0, 0, 0), *(box for box, _ in region.cells)]
        areas = [earlier.corners[at] + box[:2] if earlier else _corners(box) for at, box in enumerate(boxes)]
        areas = [area @ axes.T + shift for area in areas]
        boxes = [_around(area) for area in areas]
        region.lines = [turned(line, axes, shift) for line in region.lines]
        region.box = region.box and boxes[0]
        region.cells = [(box, count) for box, (_, count) in zip(boxes[1:], region.cells, strict=True)]
        within = [area - box[:2] for area, box in zip(areas, boxes, strict=True)]
        region.turn = Turn(degrees + (earlier.degrees if earlier else 0), within)
    for at, graphic in enumerate(draft.graphics):
        area = _corners(graphic.box) @ axes.T + shift
        box = _around(area)
        draft.graphics[at] = TurnedGraphic(box, graphic, axes, area[0] - box[:2])


def turn_into(draft: Page, degrees: float, box: Rect) -> None:
    """Turn a draft anticlockwise, and put the middle of what it holds at the middle of a box."""
    if draft.regions or draft.graphics:
        turn(draft, degrees, _middle(extent(draft)), _middle(box))


def extent(draft: Page) -> Rect:
    """Return the box around all that is on a draft, which must not be blank."""
    boxes = [graphic.box for graphic in draft.graphics] + [region.box for region in draft.regions if region.box]
    return union(boxes + [ink_box(region.lines) for region in draft.regions if region.lines])


@dataclass
class TurnedGraphic(Graphic):
    """Any graphic, painted upright on a sheet of its own and then turned."""

    upright: Graphic
    axes: Matrix
    corner: Points  # where its own top left lies in `box`

    def paint(self, sheet: Sheet) -> None:
        x0, y0, x1, y1 = self.upright.box
        if x0 >= x1 or y0 >= y1:
            return
        whole = (0, 0, x1 - x0, y1 - y0)
        own = Sheet(np.zeros((y1 - y0, x1 - x0), np.uint8), sheet.pen, whole)
        replace(self.upright, box=whole).paint(own)
        if own.rules is not None:
            if sheet.rules is None:
                sheet.rules = np.zeros(sheet.shape, np.uint8)
            under = sheet.rules[self.area]
            np.maximum(under, self._warped(own.rules, whole, self.box), out=under)
        sheet.figures += [self._figure(box, picture) for box, picture in own.figures]
        if own.overprints:  # the shape of the graphic's one figure
            box, picture = sheet.figures[-1]
            sheet.overprints.append((box, picture[..., 3] if picture.shape[2:] == (4,) else own.overprints[0][1]))
        sheet.colours.grounds += own.colours.grounds
        sheet.colours.tints += [(self._moved(own.outline(area)), colour) for area, colour in own.colours.tints]

    def _moved(self, points: Points) -> Points:
        return points @ self.axes.T + self.corner + self.box[:2]

    def _figure(self, drawn: Rect, picture: Picture) -> tuple[Rect, Picture]:
        box = _around(self._moved(_corners(drawn)))
        if not self.axes.all():
            quarters = round(np.degrees(np.arctan2(self.axes[0, 1], self.axes[0, 0])) / 90)
            return box, np.ascontiguousarray(np.rot90(picture, quarters))
        picture = cv2.resize(picture, (drawn[2] - drawn[0], drawn[3] - drawn[1]), interpolation=cv2.INTER_AREA)
        if channels_of(picture) in _TO_RGBA:
            picture = cv2.cvtColor(picture, _TO_RGBA[channels_of(picture)])
        # Colours are weighted by their opacity, or the edge would darken.
        warped = self._warped(cv2.cvtColor(picture, cv2.COLOR_RGBA2mRGBA), drawn, box)
        return box, cv2.cvtColor(warped, cv2.COLOR_mRGBA2RGBA)

    def _warped(self, pixels: Picture, drawn: Rect, box: Rect) -> Picture:
        first = self._moved(np.add(drawn[:2], 0.5)) - box[:2] - 0.5  # OpenCV puts pixel centres on whole numbers
        return cv2.warpAffine(pixels, np.column_stack([self.axes, first]), (box[2] - box[0], box[3] - box[1]))


def _corners(box: Rect) -> Points:
    return np.array(corners(box), np.float64)


def _around(points: Points) -> Rect:
    (x0, y0), (x1, y1) = np.floor(points.min(axis=0)), np.ceil(points.max(axis=0))
    return int(x0), int(y0), int(x1), int(y1)


def _middle(box: Rect) -> tuple[int, int]:
    return (box[0] + box[2]) // 2, (box[1] + box[3]) // 2

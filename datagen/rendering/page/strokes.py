"""Draws outlines of any shape on a page: in ink, as rules are, or filled with a colour under the ink."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from datagen.core.arrays import Colour, Points
from datagen.core.boxes import Rect
from datagen.rendering.canvas.contrast import rgb
from datagen.rendering.canvas.graphics import Fill, Graphic, Illustration
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.page.artwork.drawing import SUBPIXEL_BITS, fixed
from datagen.rendering.page.page import Page


@dataclass
class Stroke(Graphic):
    """Paths in ink, `weight` pixels thick, or filled if that is 0. Points are from the box's top left."""

    paths: Sequence[Points]
    weight: int
    gap: Rect = (0, 0, 0, 0)  # where the paths are left out

    def paint(self, sheet: Sheet) -> None:
        if sheet.rules is None:
            sheet.rules = np.zeros(sheet.shape, np.uint8)
        area, paths, (x0, y0, x1, y1) = sheet.rules[self.area], [*map(fixed, self.paths)], self.gap
        kept = area[y0:y1, x0:x1].copy()
        if self.weight:
            cv2.polylines(area, paths, False, (255,), self.weight, cv2.LINE_AA, SUBPIXEL_BITS)
        else:
            cv2.fillPoly(area, paths, (255,), cv2.LINE_AA, SUBPIXEL_BITS)
        area[y0:y1, x0:x1] = kept


@dataclass
class DotRow(Graphic):
    """A row of round dots as tall as the box, `pitch` pixels apart."""

    pitch: int

    def paint(self, sheet: Sheet) -> None:
        if sheet.rules is None:
            sheet.rules = np.zeros(sheet.shape, np.uint8)
        area = sheet.rules[self.area]
        side, width = area.shape
        down, across = np.ogrid[:side, :width]
        distance = np.hypot(down - (side - 1) / 2, across % self.pitch - (side - 1) / 2)
        np.maximum(area, np.clip(255 * (side / 2 + 0.5 - distance), 0, 255).astype(np.uint8), out=area)


def stroke(page: Page, paths: Sequence[Points], weight: int, gap: Rect | None = None) -> Rect:
    """Draw paths in the text's ink, but not inside `gap`, and return the box around them. Weight 0 fills them."""
    if not paths:
        return 0, 0, 0, 0
    box = x, y, _, _ = _around(page, np.concatenate(paths), weight / 2 + 1)
    x0, y0, x1, y1 = (max(edge - origin, 0) for edge, origin in zip(gap or (0,) * 4, (x, y, x, y), strict=True))
    page.graphics.append(Stroke(box, [path - (x, y) for path in paths], weight, (x0, y0, x1, y1)))
    return box


def ground(page: Page, outline: Points, *colours: Colour) -> None:
    """Fill an outline under the ink, with one colour or with a blend of several from left to right."""
    box = x0, y0, x1, y1 = _around(page, outline, 0)
    if x0 >= x1 or y0 >= y1:
        return
    upright = len(outline) == 4 and len({*outline[:, 0]}) == len({*outline[:, 1]}) == 2
    if upright and len(colours) == 1:
        page.graphics.append(Fill(box, colours[0]))
        return
    row = cv2.resize(np.array([[(*rgb(colour), 255) for colour in colours]], np.uint8), (x1 - x0, 1))
    if upright:
        page.graphics.append(Illustration(box, row))
        return
    picture, alpha = row.repeat(y1 - y0, axis=0), np.zeros((y1 - y0, x1 - x0), np.uint8)
    picture[..., 3] = cv2.fillPoly(alpha, [fixed(outline - (x0, y0))], (255,), cv2.LINE_AA, SUBPIXEL_BITS)
    page.graphics.append(Illustration(box, picture))


def _around(page: Page, points: Points, pad: float) -> Rect:
    """Return the box around the points, as far as it is on the paper."""
    ends = np.rint([points.min(axis=0) - pad, points.max(axis=0) + pad])
    x0, y0, x1, y1 = ends.clip(0, (page.style.width, page.style.height)).astype(int).ravel().tolist()
    return x0, y0, x1, y1

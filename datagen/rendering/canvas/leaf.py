"""Defines a leaf with an outline of its own, which a layout lays on a backdrop."""

from collections.abc import Sequence

import numpy as np

from datagen.core.arrays import Colour, Picture, Points
from datagen.core.boxes import Rect
from datagen.rendering.canvas.graphics import Graphic
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import Backdrop


class Leaf(Graphic):
    """Ends the paper and its figures at `outline`, clockwise points on the page, and shows the `backdrop` around it.

    `beside` are grey, RGB or RGBA pictures with their boxes, such as a binding, which lie in this order between the
    backdrop and the leaf. They may reach past the page. A camera puts its own surface in the backdrop's place.
    """

    def __init__(self, outline: Points, backdrop: Colour, beside: Sequence[tuple[Rect, Picture]] = ()) -> None:
        (x0, y0), (x1, y1) = np.floor(outline.min(axis=0)).tolist(), np.ceil(outline.max(axis=0)).tolist()
        super().__init__((int(x0), int(y0), int(x1), int(y1)))
        self._given_at, self.outline, self._backdrop, self._beside = self.box, outline, backdrop, beside

    def paint(self, sheet: Sheet) -> None:
        x, y = self.box[0] - self._given_at[0], self.box[1] - self._given_at[1]
        outline = np.add(self.outline, (x, y), dtype=np.float64)
        beside = [((x0 + x, y0 + y, x1 + x, y1 + y), picture) for (x0, y0, x1, y1), picture in self._beside]
        sheet.backdrop = Backdrop(outline, self._backdrop, beside, shadow=outline, is_surface=True)

"""Defines the sketch: a diagram's drawing, with its nodes, arrows and labels."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from datagen.core.arrays import Colour, Points
from datagen.core.boxes import Rect, union
from datagen.rendering.canvas import graphics
from datagen.rendering.canvas.palette import Palette
from datagen.rendering.page.artwork.drawing import SUBPIXEL_BITS, Drawing, Path, fixed
from datagen.rendering.page.artwork.outlines import ShapeBox, ShapeKind, arc, dashed, shape
from datagen.rendering.page.blocks import Figure
from datagen.rendering.page.flow import set_inner_text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.rendering.page.rows import set_short
from datagen.rendering.page.styles import TextStyle
from datagen.rendering.typeset.line import SetLine

_SHAPES: tuple[ShapeKind, ...] = ("square", "rounded", "rounded", "pill", "leaf", "hexagon")
_AROUND = ((0, 0), (0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))


class DiagramLabels(NamedTuple):
    """What a diagram may print."""

    phrase: Callable[[int], str]  # of at most so many words
    number: Callable[[int], str]  # in the page's digits
    place: Callable[[], str]


class Sketch:
    """A diagram that is being drawn. Its labels are read in the order in which they are added.

    Points are pixels from its top corner, on the side where the page's lines start unless `from_right` is changed.
    """

    def __init__(self, page: Page, box: Rect, labels: DiagramLabels, palettes: Sequence[Palette]) -> None:
        self.page, self.rng, self.labels, self.palettes, self._box = page, page.rng, labels, palettes, box
        self.width, self.height, self.from_right = box[2] - box[0], box[3] - box[1], page.style.rtl
        large_type = page.style.height < 32 * page.em  # as on a slide
        scale = self.rng.choice((0.55, 0.7) if large_type else (0.75, 0.8, 0.9, 1))
        self.style = TextStyle(scale, self.rng.random() < 0.4, align="centre", leading=1.25)
        self.em, self.weight = page.style.scaled(self.style.scale), page.hairline + (self.rng.random() < 0.25)
        self.ink = self.rng.choice((page.palette.text, page.palette.accent))
        self.drawing = Drawing(self.width, self.height)
        self.taken = np.zeros((self.height, self.width), np.uint8)  # by lines and labels
        self.shape: ShapeKind = self.rng.choice(_SHAPES)
        self._ground = self.rng.choice(("shade", "shade", "dark", "paper"))
        self._lines: list[SetLine] = []

    def line(self, path: Path, colour: Colour | None = None, *, weight: float = 1, dash: bool = False) -> None:
        """Draw a line that labels keep away from. `weight` is times the diagram's usual one."""
        points, pixels = np.asarray(path, np.float64), round(weight * self.weight)
        paths = dashed(points, 0.3 * self.em, 0.2 * self.em + pixels) if dash else [points]
        self.drawing.lines(paths, colour or self.ink, pixels)
        cv2.polylines(self.taken, [fixed(points)], False, (1,), pixels + 2, cv2.LINE_8, SUBPIXEL_BITS)

    def arrow(self, path: Path) -> None:
        """Draw a line with a head at its end."""
        points = np.asarray(path, np.float64)
        along = points[-1] - points[-2]
        along *= (0.3 * self.em + self.weight) / (np.hypot(*along) or 1)
        side, back = along[::-1] * (0.5, -0.5), points[-1] - along
        self.line(points)
        self.line([back + side, points[-1], back - side])
        self.drawing.fill(np.array([back + side, points[-1], back - side]), self.ink)

    def node(self, box: ShapeBox, number: int = 0, *, outline: Points | None = None, oval: bool = False) -> None:
        """Draw a shape in the nth colour, with a label in it. With an `outline`, `box` is the label's room."""
        x0, y0, x1, y1 = box
        palette, across, down = self.palettes[number % len(self.palettes)], 2.0, 2.0
        if oval:
            outline, across, down = (
                arc((x0 + x1) / 2, (y0 + y1) / 2, (x1 - x0) / 2, (y1 - y0) / 2),
                0.14 * (x1 - x0),
                0.14 * (y1 - y0),
            )
        elif outline is None:
            outline, across = shape(self.shape, box, 0.8 * self.em, False), 0.5 * self.em
        self.drawing.fill(outline, getattr(palette, self._ground), palette.accent, self.weight)
        cv2.fillPoly(self.taken, [fixed(outline)], (1,), cv2.LINE_8, SUBPIXEL_BITS)
        across, down = across + self.weight, down + self.weight
        ink = palette.on_dark if self._ground == "dark" else palette.text
        self.label((x0 + across, y0 + down, x1 - across, y1 - down), ink)

    def label(self, box: ShapeBox, ink: Colour | None = None) -> None:
        """Set a phrase in the middle of a box, with as many of its words as fit."""
        x0, y0, x1, y1 = self._on_page(box)
        most = int((x1 - x0) / self.em / 2.6) * max(int((y1 - y0) / self.em / 1.5), 1)
        for attempt in range(3):
            words = self.page.printable(self.labels.phrase(max(most - attempt, 1))).split()
            words = [word for word in words if self.page.measure(word, self.style) < x1 - x0 - 1]
            lines, _ = set_inner_text(self.page, " ".join(words), self.style, PageFrame(x0, x1 - x0, 0))
            if lines and (inked := ink_box(lines))[3] - inked[1] <= y1 - y0:
                for line in lines:
                    line.y += (y0 + y1 - inked[1] - inked[3]) // 2
                self._add(lines, ink)
                return

    def tag(self, text: str, x: float, y: float, ink: Colour | None = None) -> None:
        """Set a short text at or beside a point, where nothing else is. Leave it out if there is no such place."""
        if not (line := set_short(self.page, text, self.style)):
            return
        width, height = line.ink[2] - line.ink[0] + 4, line.ink[3] - line.ink[1] + 4
        for across, down in _AROUND:
            x0 = min(max(round(x + across * (width / 2 + 0.3 * self.em) - width / 2), 0), self.width - width)
            y0 = min(max(round(y + down * (height / 2 + 0.3 * self.em) - height / 2), 0), self.height - height)
            area = self.taken[y0 : y0 + height, x0 : x0 + width]
            if min(x0, y0) >= 0 and not area.any():
                area[:] = 1
                left, top, _, _ = self._on_page((x0, y0, x0 + width, y0 + height))
                line.x, line.y = left + 2 - line.ink[0], top + 2 - line.ink[1]
                self._add([line], ink)
                return

    def finish(self) -> None:
        """Put the diagram on the page, as a figure whose box is tight on what was drawn."""
        picture = self.drawing.picture()
        picture = cv2.flip(picture, 1) if self.from_right else picture
        x, y, width, height = cv2.boundingRect(cv2.extractChannel(picture, 3))
        box = (self._box[0] + x, self._box[1] + y, self._box[0] + x + width, self._box[1] + y + height)
        self.page.graphics.append(graphics.Illustration(box, picture[y : y + height, x : x + width]))
        box = union([box, *(ink_box([line]) for line in self._lines)])
        self.page.regions.append(Region(Figure(" ".join(line.text for line in self._lines)), self._lines, box))

    def _add(self, lines: list[SetLine], ink: Colour | None) -> None:
        self._lines += lines
        if ink and ink != self.page.palette.text:
            x0, y0, x1, y1 = ink_box(lines)
            self.page.graphics.append(graphics.Tint((x0 - 2, y0 - 2, x1 + 2, y1 + 2), ink))

    def _on_page(self, box: ShapeBox) -> Rect:
        x0, y0, x1, y1 = map(round, box)
        left, top, right, _ = self._box
        return (
            (right - x1, top + y0, right - x0, top + y1)
            if self.from_right
            else (left + x0, top + y0, left + x1, top + y1)
        )

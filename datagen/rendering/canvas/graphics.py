"""Defines what a sheet holds besides letters. `paint` takes these, and `Sheet.outline` says where a box went."""

from dataclasses import dataclass

import numpy as np

from datagen.core.arrays import Colour, Coverage, Picture
from datagen.core.boxes import Rect, corners
from datagen.rendering.canvas.sheet import Sheet


@dataclass
class Graphic:
    """Something that is painted in a box and is not text."""

    box: Rect

    def paint(self, sheet: Sheet) -> None:
        """Put it on the sheet."""
        raise NotImplementedError

    @property
    def area(self) -> tuple[slice, slice]:
        """Return the rows and columns of its box."""
        x0, y0, x1, y1 = self.box
        return slice(y0, y1), slice(x0, x1)


class Rule(Graphic):
    """A box full of ink, which wears as the letters' ink does."""

    def paint(self, sheet: Sheet) -> None:
        if sheet.rules is None:
            sheet.rules = np.zeros(sheet.shape, np.uint8)
        sheet.rules[self.area] = 255


@dataclass
class Illustration(Graphic):
    """A grey, RGB or RGBA picture under the ink, scaled to its box."""

    picture: Picture

    def paint(self, sheet: Sheet) -> None:
        sheet.figures.append((self.box, self.picture))


@dataclass
class Fill(Graphic):
    """A flat colour under the ink."""

    colour: Colour

    def paint(self, sheet: Sheet) -> None:
        sheet.figures.append((self.box, np.array([[self.colour]], np.uint8)))


@dataclass
class Overprint(Graphic):
    """A shape in an ink of its own, such as a signature, which no black-and-white copy loses."""

    coverage: Coverage
    colour: Colour

    def paint(self, sheet: Sheet) -> None:
        picture = np.empty((*self.coverage.shape, 4), np.uint8)
        picture[..., :3], picture[..., 3] = self.colour, self.coverage
        sheet.figures.append((self.box, picture))
        sheet.overprints.append((self.box, self.coverage))


class ColouredRule(Fill):
    """A rule of any colour, under the ink. A black-and-white copy shows it black."""

    def paint(self, sheet: Sheet) -> None:
        super().paint(sheet)
        sheet.overprints.append((self.box, np.full((1, 1), 255, np.uint8)))


class TextGround(Fill):
    """A fill that is darker than the palette's `shade`, on which the sheet's own ink must stay legible."""

    def paint(self, sheet: Sheet) -> None:
        super().paint(sheet)
        sheet.colours.grounds.append(self.colour)


@dataclass
class Highlight(Graphic):
    """A wider ground for text that is highlighted in the same colour."""

    colour: Colour

    def paint(self, sheet: Sheet) -> None:
        centres = np.add(self.box, (0.5, 0.5, -0.5, -0.5)).tolist()
        sheet.colours.highlights.append((np.array(corners(centres)), self.colour))


@dataclass
class Tint(Graphic):
    """An area whose letters and rules have an ink of their own, such as a light heading on a dark fill."""

    colour: Colour

    def paint(self, sheet: Sheet) -> None:
        sheet.colours.tints.append((self.box, self.colour))

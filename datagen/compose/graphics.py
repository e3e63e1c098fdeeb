"""What a sheet holds besides letters. `paint` takes these, and `Sheet.outline` says where a box went."""

from dataclasses import dataclass

import cv2
import numpy as np

from datagen.compose.colour import with_channels
from datagen.compose.sheet import Box, Colour, Picture, Sheet


@dataclass
class Graphic:
    box: Box

    def paint(self, sheet: Sheet) -> None:
        raise NotImplementedError

    @property
    def area(self) -> tuple[slice, slice]:
        x0, y0, x1, y1 = self.box
        return slice(y0, y1), slice(x0, x1)


class Rule(Graphic):
    """A box full of ink, which wears as the letters' ink does."""

    def paint(self, sheet: Sheet) -> None:
        if sheet.rules is None:
            sheet.rules = np.zeros(sheet.shape, np.uint8)
        sheet.rules[self.area] = 255


@dataclass
class Figure(Graphic):
    """A picture under the ink, scaled to its box. One of a single pixel is a fill."""

    picture: Picture

    def paint(self, sheet: Sheet) -> None:
        channels = len(sheet.paper_colour)
        if sheet.figures is None:
            sheet.figures = np.zeros((*sheet.shape, channels + 1), np.uint8)
        area = sheet.figures[self.area]
        scaled = cv2.resize(self.picture, area.shape[1::-1], interpolation=cv2.INTER_AREA)
        area[..., :channels] = np.atleast_3d(with_channels(scaled, channels))
        area[..., channels] = 255


@dataclass
class Tint(Graphic):
    """An area whose letters and rules have an ink of their own, such as a light heading on a dark fill."""

    colour: Colour

    def paint(self, sheet: Sheet) -> None:
        sheet.tints.append((self.box, self.colour))

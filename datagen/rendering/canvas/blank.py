"""Defines the blank form that a template's page is drawn on. It moves with the ink, and is the paper under it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

from datagen.core.arrays import Coverage, Picture
from datagen.core.boxes import Rect, union
from datagen.core.files.images import to_grey
from datagen.rendering.canvas.graphics import Graphic
from datagen.rendering.canvas.sheet import Sheet

_WIDEST_STROKE = 1 / 200  # of the blank's longer side
_PRINT_GAIN = 1.6  # print that is 50 levels darker than its surroundings is then black in a copy


class BlankLayers(NamedTuple):
    """A blank as a sheet takes it."""

    darkness: Picture  # its negative, so that 0 is nothing, as in the sheet's other layers
    strokes: Coverage  # of its print, inside `box`
    box: Rect  # around all that is not white


def blank_layers(picture: Picture, boxes: Sequence[Rect], *, colour: bool) -> BlankLayers:
    """Return the layers of an RGB blank, in colour or grey. Their box takes in those that will be filled."""
    grey = to_grey(Image.fromarray(picture))
    darkness = cv2.bitwise_not(picture if colour else grey)
    darkness.flags.writeable = False  # all pages share it
    x, y, width, height = cv2.boundingRect(darkness.max(axis=2) if colour else darkness)
    x0, y0, x1, y1 = box = union([*boxes, *[(x, y, x + width, y + height)] * bool(width)])
    side = 2 * round(_WIDEST_STROKE * max(grey.shape) / 2) + 5
    strokes = cv2.morphologyEx(grey[y0:y1, x0:x1], cv2.MORPH_BLACKHAT, np.ones((side, side), np.uint8))
    return BlankLayers(darkness, cv2.convertScaleAbs(strokes, alpha=_PRINT_GAIN), box)


@dataclass
class PrintedBlank(Graphic):
    """A blank of the sheet's own size. A black-and-white copy keeps its print, however pale, since that has truth."""

    layers: BlankLayers

    def paint(self, sheet: Sheet) -> None:
        sheet.blank = self.layers.darkness
        sheet.overprints.append((self.box, self.layers.strokes))

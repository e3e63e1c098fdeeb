"""A lens that is out of focus."""

import math
from typing import Annotated

import cv2

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.sheet import Sheet


class Blur(Effect):
    """Gaussian blur with a deviation of `sigma` pen widths."""

    name = "blur"
    stage = "image"

    sigma: Annotated[Range, within(0, 2)] = (0.1, 0.3)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        sigma = drawn["sigma"] * sheet.pen
        if sigma > 0.25:
            side = 2 * math.ceil(2 * sigma) + 1
            area = sheet.text_area(side)
            cv2.GaussianBlur(area, (side, side), sigma, dst=area)

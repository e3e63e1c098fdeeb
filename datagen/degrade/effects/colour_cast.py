"""Tints the image, as a lamp or a sky does whose colour the camera did not quite correct."""

from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.rendering.canvas.sheet import Sheet

_PALE = 170  # the least level of any channel


class ColourCast(Effect):
    """Makes red stronger than blue by the share `warmth`, and green stronger than both by `green`.

    The camera takes the share `balance` of a pale paper's own colour for the light's, and corrects it.
    """

    name = "colour_cast"
    stage = "image"
    handles_colour = True

    warmth: Annotated[Range, within(-0.5, 0.5)] = (-0.08, 0.13)
    green: Annotated[Range, within(-0.2, 0.2)] = (-0.015, 0.02)
    balance: Annotated[Range, within(0, 1)] = (0.3, 1.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        gains = 1 + np.array([drawn["warmth"] / 2, drawn["green"] + drawn["warmth"] / 10, -drawn["warmth"] / 2])
        gains /= gains.max()
        if min(paper := sheet.colours.paper) > _PALE:
            gains *= np.divide(max(paper), paper) ** drawn["balance"]
        if sheet.image.ndim == 2:
            cv2.convertScaleAbs(sheet.image, sheet.image, float(gains.mean()))
        else:
            cv2.transform(sheet.image, np.diag(gains), sheet.image)

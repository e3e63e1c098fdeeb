"""Simulates the blocks and ringing of JPEG compression."""

from typing import Annotated

import cv2
import numpy as np

from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.rendering.canvas.sheet import Sheet


class Jpeg(Effect):
    """Compresses at `quality`, or nearer to 100 where the pen is under two pixels."""

    name = "jpeg"
    stage = "image"
    handles_colour = True

    quality: Annotated[Range, within(1, 100)] = (40.0, 85.0)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        quality = round(100 - (100 - drawn["quality"]) * sheet.sturdiness**2)
        grey = sheet.image.ndim == 2
        pixels = sheet.image if grey else cv2.cvtColor(sheet.image, cv2.COLOR_RGB2BGR)
        data = cv2.imencode(".jpg", pixels, (cv2.IMWRITE_JPEG_QUALITY, quality))[1]
        sheet.image = np.asarray(cv2.imdecode(data, cv2.IMREAD_GRAYSCALE if grey else cv2.IMREAD_COLOR_RGB))

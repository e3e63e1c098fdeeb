"""Rules that are not solid boxes: dashes, dots, bullets and ornaments."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from datagen.rendering.canvas.graphics import Rule
from datagen.rendering.canvas.sheet import Sheet

_ZOOM = 4


@dataclass
class Dashes(Rule):
    dash: int
    gap: int

    def paint(self, sheet: Sheet) -> None:
        super().paint(sheet)
        assert sheet.rules is not None
        area = sheet.rules[self.area]
        area[:, np.arange(area.shape[1]) % (self.dash + self.gap) >= self.dash] = 0


@dataclass
class Shape(Rule):
    """A disc or a diamond that fills its box."""

    kind: Literal["disc", "diamond"]

    def paint(self, sheet: Sheet) -> None:
        super().paint(sheet)
        assert sheet.rules is not None
        area = sheet.rules[self.area]
        down, across = (np.abs(np.linspace(-1, 1, side * _ZOOM)) for side in area.shape)
        distance = down[:, None] + across if self.kind == "diamond" else np.hypot(down[:, None], across)
        area[:] = cv2.resize((distance <= 1).astype(np.uint8) * 255, area.shape[::-1], interpolation=cv2.INTER_AREA)

"""Draws dividers, and the rules that are not solid boxes: dashes, dots, bullets and ornaments."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from datagen.rendering.canvas.graphics import Rule
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.page.blocks import Divider
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.styles import TextStyle

_ZOOM = 4


@dataclass
class Dashes(Rule):
    """A dashed rule."""

    dash: int
    gap: int

    def paint(self, sheet: Sheet) -> None:
        super().paint(sheet)
        assert sheet.rules is not None
        area = sheet.rules[self.area]
        area = area.T if area.shape[0] > area.shape[1] else area
        area[:, np.arange(area.shape[1]) % (self.dash + self.gap) >= self.dash] = 0


@dataclass
class Ornament(Rule):
    """A disc or a diamond that fills its box."""

    kind: Literal["disc", "diamond"]

    def paint(self, sheet: Sheet) -> None:
        super().paint(sheet)
        assert sheet.rules is not None
        area = sheet.rules[self.area]
        down, across = (np.abs(np.linspace(-1, 1, side * _ZOOM)) for side in area.shape)
        distance = down[:, None] + across if self.kind == "diamond" else np.hypot(down[:, None], across)
        area[:] = cv2.resize((distance <= 1).astype(np.uint8) * 255, area.shape[::-1], interpolation=cv2.INTER_AREA)


def place_divider(page: Page, block: Divider, style: TextStyle, frame: PageFrame) -> None:
    """Draw a divider. One that does not fit is left out, since the frame's end divides as well."""
    em, weight, kind = page.em, page.hairline, block.kind
    height = {"thick": 3 * weight, "double": 6 * weight, "ornament": max(round(0.5 * em), 3)}.get(kind, weight)
    gap = (0.7 if kind in ("short", "ornament") else 0.35) * em
    top = frame.below(gap)
    if top + height > frame.bottom:
        return
    inset = round(frame.width * 0.38) if kind in ("short", "ornament") else 0
    left, right = frame.left + inset, frame.right - inset
    if kind == "dashed":
        page.graphics.append(Dashes((left, top, right, top + height), 6 * weight, 3 * weight))
    elif kind == "double":
        page.rule((left, top, right, top + 3 * weight), style.ink)
        page.rule((left, top + height - weight, right, top + height), style.ink)
    elif kind == "ornament" and right - left > 4 * height:
        middle, y = (left + right) // 2, top + (height - weight) // 2
        page.rule((left, y, middle - height, y + weight))
        page.rule((middle + height, y, right, y + weight))
        page.graphics.append(
            Ornament((middle - height * 2 // 3, top, middle + height * 2 // 3, top + height), "diamond")
        )
    else:
        page.rule((left, top, right, top + height), style.ink)
    frame.move_to(top + height + gap)

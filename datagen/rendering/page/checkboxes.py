"""Sets a box that may be ticked, and the text beside it."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from datagen.core.arrays import Coverage
from datagen.core.boxes import Rect, union
from datagen.rendering.canvas.graphics import Overprint, Rule
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.page.blocks import Block, Checkbox, paragraph
from datagen.rendering.page.flow import printed_part, set_inner_text, starts_at_right
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region
from datagen.rendering.page.pen_marks import draw_check_mark
from datagen.rendering.page.styles import TextStyle

_OVERSHOOT = 0.3  # ems by which a pen may leave the box
_GAP = 0.55  # ems between the box and its text
_ZOOM = 4


@dataclass
class _Printed(Rule):
    """Ink of any shape, which fills its box."""

    coverage: Coverage

    def paint(self, sheet: Sheet) -> None:
        super().paint(sheet)
        assert sheet.rules is not None
        sheet.rules[self.area] = self.coverage


def checkbox_room(page: Page, scale: float = 1) -> int:
    """Return the pixels that a box takes from the width of its text."""
    look = page.design.checkbox
    return round((look.side * look.aspect + _GAP + _OVERSHOOT) * page.style.scaled(scale))


def place_checkbox(page: Page, block: Checkbox, style: TextStyle, frame: PageFrame) -> list[Block]:
    """Set the box with its text, and return what is left: all of it, or the end of a text longer than the frame."""
    look, em = page.design.checkbox, page.style.scaled(style.scale)
    style = replace(style, indent=0, justified=False, space_before=0).placed(block.placement)
    rtl, room = starts_at_right(page, block.text, style), checkbox_room(page, style.scale)
    height, over = max(round(look.side * em), 5), round(_OVERSHOOT * em)
    width, top = round(height * look.aspect), frame.below(0.15 * em)
    inner = PageFrame(frame.left + room * (not rtl), max(frame.width - room, 1), top + over // 2, frame.bottom)
    lines, rest = set_inner_text(page, block.text, style, inner)
    y = max((lines[0].y if lines else 0) - round(0.28 * em) - height // 2, top + over)
    if (rest and (frame.used or not lines)) or y + height > frame.bottom:
        return [block]
    x = frame.right - over - width if rtl else frame.left + over
    box = _draw(page, (x, y, x + width, y + height), over, checked=block.checked)
    page.tint(box, style.ink)
    text = printed_part(block.text, rest) if lines else ""
    page.regions.append(Region(Checkbox(block.checked, text, name=block.name), [], box))
    if lines:
        page.regions.append(Region(paragraph(text), lines))
        page.tint_lines(lines, style.ink)
    frame.move_to(max(inner.y, box[3] + 1))
    return [paragraph(rest)] if rest else []


def _draw(page: Page, box: Rect, over: int, *, checked: bool) -> Rect:
    """Draw the box and any mark, and return what they cover."""
    look, rng, (x0, y0, x1, y1) = page.design.checkbox, page.rng, box
    width, height, weight = x1 - x0, y1 - y0, page.hairline
    outline = _shape(width, height, 0, look.rounding) - _shape(width, height, weight, look.rounding)
    by_hand, inset = look.by_hand or page.write is not None, min(weight + max(height // 9, 1), (height - 2) // 2)
    pen = max(height * 0.12, 1.2)
    if checked and not by_hand and look.mark == "fill":
        outline = cv2.max(outline, _shape(width, height, rng.choice((0, inset)), look.rounding))
    elif checked and not by_hand:
        inside = outline[inset:-inset, inset:-inset]
        np.maximum(inside, draw_check_mark(look.mark, inside.shape[1], len(inside), pen, None), out=inside)
    page.graphics.append(_Printed(box, outline))
    if not (checked and by_hand):
        return box
    left, up, right = (round(over * rng.uniform(-0.3, 1)) * (look.mark != "fill") for _ in range(3))
    mark = (x0 - left // 2, y0 - up, x1 + right, y1 - rng.randint(0, height // 6))
    strokes = draw_check_mark(look.mark, mark[2] - mark[0], mark[3] - mark[1], pen, rng)
    page.graphics.append(Overprint(mark, strokes, page.palette.pen))
    return union([box, mark])


def _shape(width: int, height: int, inset: int, rounding: float) -> Coverage:
    """Return a solid box, `inset` pixels inside an image. A `rounding` of 1 makes its ends half circles."""
    radius = max(rounding * height / 2 - inset, 0)
    down, across = (
        np.maximum(np.abs((np.arange(side * _ZOOM) + 0.5) / _ZOOM - side / 2) - (side / 2 - inset - radius), 0)
        for side in (height, width)
    )
    solid = (np.hypot(down[:, None], across) <= radius).astype(np.uint8) * 255
    return cv2.resize(solid, (width, height), interpolation=cv2.INTER_AREA)

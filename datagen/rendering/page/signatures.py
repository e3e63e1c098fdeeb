"""Places signatures: as blocks, or on the blank of a field."""

from datagen.core.boxes import Rect
from datagen.rendering.canvas.graphics import Overprint
from datagen.rendering.page.blocks import Signature
from datagen.rendering.page.flow import side_of
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.rendering.page.pen_marks import draw_signature
from datagen.rendering.page.styles import TextStyle

_GAP = 0.25  # ems around it
_SMALLEST = 1.2  # ems, either way


def place_signature(page: Page, style: TextStyle, frame: PageFrame) -> bool:
    """Place a signature if it fits, and return whether it did."""
    top, gap = frame.below(_GAP * page.em), _GAP * page.em
    width, height = min(round(page.rng.uniform(5, 10) * page.em), frame.width), page.rng.uniform(2, 3.6) * page.em
    slack = frame.width - width
    left = frame.left + {"left": 0, "right": slack}.get(side_of(style.align, page.style.rtl), slack // 2)
    if signed := _sign(page, (left, top, left + width, min(round(top + height), frame.bottom))):
        frame.move_to(min(top + height + gap, frame.bottom))
    return signed


def sign_field(page: Page, field: Region, frame: PageFrame, rise: float) -> None:
    """Sign beside the key of a blank field that is in `frame`. The page is free for `rise` ems above it."""
    (x0, y0, x1, y1), gap = ink_box(field.lines), round(2 * _GAP * page.em)
    left, right = (frame.left, x0 - gap) if x0 - frame.left > frame.right - x1 else (x1 + gap, frame.right)
    width = min(round(page.rng.uniform(4, 9) * page.em), right - left)
    left += round(page.rng.random() * (right - left - width))
    _sign(page, (left, y0 - round(rise * page.em), left + width, field.box[3] if field.box else y1))


def _sign(page: Page, box: Rect) -> bool:
    width, height = box[2] - box[0], box[3] - box[1]
    if min(width, height) < max(_SMALLEST * page.em, 2):
        return False
    strokes = draw_signature(width, height, max(page.em * page.rng.uniform(0.05, 0.11), 1), page.rng)
    page.graphics.append(Overprint(box, strokes, page.palette.pen))
    page.regions.append(Region(Signature(), [], box))
    return True

"""Places a figure: a chart, a made-up picture or the user's own."""

from dataclasses import replace

import cv2

from datagen.arabic.controls import without_controls
from datagen.core.boxes import Rect, union
from datagen.rendering.canvas import graphics
from datagen.rendering.page.blocks import Chart, Figure, Photo
from datagen.rendering.page.charts import draw_chart
from datagen.rendering.page.flow import set_inner_text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.rendering.page.pictures import decode_photo, draw_picture
from datagen.rendering.page.styles import TextStyle

_GAP = 0.5  # ems above and below
_TALLEST_PHOTO = 0.5  # of the page


def place_figure(page: Page, block: Figure, style: TextStyle, frame: PageFrame) -> bool:
    """Place the figure if all of it fits, and return whether it did. A narrow frame shrinks it."""
    width, height = (ems * page.em for ems in block.size)
    if width > frame.width:
        width, height = frame.width, height * (1 if isinstance(block.shows, Chart) else frame.width / width)
    if not frame.used and block.shows == "scene":
        height = min(height, frame.room * (0.5 if block.text else 1))
    elif isinstance(block.shows, Photo):
        # It shrinks to stay with its text.
        most, room = _TALLEST_PHOTO * page.style.height, frame.bottom - frame.below(_GAP * page.em) - 1
        shrink = min(min(most, room if room > most / 4 or not frame.used else most) / height, 1)
        width, height = max(width * shrink, 2), max(height * shrink, 2)
    width, height, top = round(width), round(height), frame.below(_GAP * page.em)
    if top + height > frame.bottom or min(width, height) < 2:
        return False
    slack = frame.width - width
    left = frame.left + (
        slack // 2 if style.align == "centre" else slack * ((style.align == "start") == page.style.rtl)
    )
    box = (left, top, left + width, top + height)
    if isinstance(block.shows, Chart):
        if not (lines := draw_chart(page, block.shows, box)):
            return False
        covered, text = box, " ".join(line.text for line in lines)
    else:
        lines, rest = set_inner_text(
            page, block.text, style, PageFrame(frame.left, frame.width, box[3] + 2, frame.bottom)
        )
        if rest:
            return False
        covered, text = draw_figure(page, block, box), without_controls(block.text)
    if lines:
        covered = union([covered, ink_box(lines)])
    page.regions.append(Region(replace(block, text=text), lines, covered))
    frame.move_to(max(box[3], covered[3]) + _GAP * page.em)
    return True


def draw_figure(page: Page, block: Figure, box: Rect) -> Rect:
    """Draw a figure's picture, which is the user's or a made-up one, in a box. Return the part that it covers."""
    assert not isinstance(block.shows, Chart)
    width, height = box[2] - box[0], box[3] - box[1]
    if isinstance(block.shows, Photo):
        picture = decode_photo(block.shows, width, height)
    else:
        picture = draw_picture(block.shows, width, height, page.palette.series, page.rng)
    page.graphics.append(graphics.Illustration(box, picture))
    if picture.shape != (height, width, 4):
        return box
    x, y, width, height = cv2.boundingRect(cv2.extractChannel(picture, 3))
    return (box[0] + x, box[1] + y, box[0] + x + width, box[1] + y + height) if width else box

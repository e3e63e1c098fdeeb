"""Placing figures and dividers."""

from dataclasses import replace

from datagen.arabic.controls import without_controls
from datagen.core.boxes import union
from datagen.rendering.canvas import graphics
from datagen.rendering.page.blocks import Chart, Divider, Figure
from datagen.rendering.page.charts import draw_chart
from datagen.rendering.page.flow import set_apart
from datagen.rendering.page.frame import Frame
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.rendering.page.pictures import draw_picture
from datagen.rendering.page.shapes import Dashes, Shape
from datagen.rendering.page.styles import TextStyle

_GAP = 0.5  # ems above and below


def place_figure(page: Page, block: Figure, style: TextStyle, frame: Frame) -> bool:
    """Place the figure if all of it fits. A narrow frame shrinks a picture, and squeezes a chart."""
    width, height = (ems * page.em for ems in block.size)
    if width > frame.width:
        width, height = frame.width, height * (1 if isinstance(block.shows, Chart) else frame.width / width)
    if not frame.used and block.shows == "scene":
        height = min(height, frame.room * (0.5 if block.text else 1))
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
        text = " ".join(line.text for line in lines)
    else:
        lines, rest = set_apart(page, block.text, style, Frame(frame.left, frame.width, box[3] + 2, frame.bottom))
        if rest:
            return False
        picture = draw_picture(block.shows, width, height, page.palette.series, page.rng)
        page.graphics.append(graphics.Figure(box, picture))
        text = without_controls(block.text)
    if lines:
        box = union([box, ink_box(lines)])
    page.regions.append(Region(replace(block, text=text), lines, box))
    frame.move_to(box[3] + _GAP * page.em)
    return True


def place_divider(page: Page, block: Divider, style: TextStyle, frame: Frame) -> None:
    """A divider that does not fit is left out, since the frame's end parts as well."""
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
        page.graphics.append(Shape((middle - height * 2 // 3, top, middle + height * 2 // 3, top + height), "diamond"))
    else:
        page.rule((left, top, right, top + height), style.ink)
    frame.move_to(top + height + gap)

"""Sets a key with its value: run together, far apart, or with a rule or box to write in."""

from dataclasses import replace

from datagen.arabic.controls import without_controls
from datagen.core.boxes import union
from datagen.rendering.page.blocks import Field
from datagen.rendering.page.flow import direction_of, set_inner_text, side_of, starts_at_right
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.rendering.page.rules import Dashes
from datagen.rendering.page.styles import TextStyle

_GAP = 0.5  # ems between key and value
_MOST_FOR_KEY = 0.6  # of the width, or else what the value leaves
_SMALLEST_VALUE = 0.75  # times the key's size, to keep it on one line


def place_field(page: Page, block: Field, style: TextStyle, frame: PageFrame) -> bool:
    """Set the field if all of it fits, and return whether it did."""
    look, em = page.design.field, page.style.scaled(style.scale)
    whole, style = f"{block.key} {block.value}", style.placed(block.placement)
    rtl = starts_at_right(page, whole, style)
    boxed, stacked = look.kind in ("boxed", "shaded", "stacked"), look.kind == "stacked"
    key_style = TextStyle(style.scale, bold=look.bold_key or style.bold, leading=1.5)
    key_style = replace(key_style, align=side_of("start", rtl), direction=direction_of(page, whole, style))
    # What a hand writes is larger than the print around it.
    by_hand = page.write is not None and page.writes_only_entries
    value_style = replace(key_style, bold=style.bold, entry=True, scale=style.scale * (1.2 if by_hand else 1))
    value_align = side_of("end" if look.kind == "apart" else "start", rtl)
    value_style = replace(value_style, align=value_align, direction=style.direction)
    pad = round(0.2 * em) + page.hairline if boxed else 0
    top = frame.below(look.space * em)

    wanted = max(page.measure(block.key, key_style) + 2, look.key_width * em)
    left_over = frame.width - page.measure(block.value, value_style) - 3 * em
    taken = round(min(wanted, max(frame.width * _MOST_FOR_KEY, left_over)) + _GAP * em)
    if stacked:
        key_frame = PageFrame(frame.left, frame.width, top, frame.bottom)
        key_style, taken = replace(key_style, scale=style.scale * 0.85), 0
    else:
        key_width = round(taken - _GAP * em)
        key_frame = PageFrame(frame.right - key_width if rtl else frame.left, key_width, top + pad, frame.bottom)
    keys, rest = set_inner_text(page, block.key, key_style, key_frame)
    if rest or not keys:
        return not rest

    x0, x1 = (frame.left, frame.right - taken) if rtl else (frame.left + taken, frame.right)
    value_top = key_frame.y + page.hairline if stacked else top
    value_frame = PageFrame(x0 + 2 * pad, max(x1 - x0 - 4 * pad, 1), value_top + pad, frame.bottom)
    fit = value_frame.width / (page.measure(block.value, value_style) or 1)
    if fit < 1:
        value_style = replace(value_style, scale=value_style.scale * max(0.93 * fit, _SMALLEST_VALUE))
    values, rest = set_inner_text(page, block.value, value_style, value_frame)
    bottom = max(key_frame.y, value_frame.y, value_top + pad + round(1.45 * em))
    if values and not stacked:
        step = values[0].y - keys[0].y
        for line in keys if step > 0 else values:
            line.y += abs(step)
        bottom = max(bottom, ink_box(keys + values)[3])
    ruled = look.kind in ("dotted", "underlined")
    bottom += pad + 2 * page.hairline * ruled
    if rest or bottom > frame.bottom:
        return False

    _decorate(page, (x0, value_top, x1, bottom))
    page.tint_lines(keys, style.ink)
    page.tint_lines(values, "pen" if by_hand else style.ink if look.kind == "apart" else "text")
    lines = keys + values
    box = union([ink_box(lines), (frame.left, top, frame.right, bottom)]) if boxed or ruled else None
    printed = Field(without_controls(block.key), without_controls(block.value), name=block.name)
    page.regions.append(Region(printed, lines, box))
    frame.move_to(bottom)
    return True


def _decorate(page: Page, box: tuple[int, int, int, int]) -> None:
    kind, weight = page.design.field.kind, page.hairline
    x0, _, x1, y1 = box
    if kind == "dotted":
        page.graphics.append(Dashes((x0, y1 - weight, x1, y1), 2 * weight, 3 * weight))
    elif kind == "underlined":
        page.rule((x0, y1 - weight, x1, y1))
    elif kind == "shaded":
        page.fill(box, "shade")
    elif kind in ("boxed", "stacked"):
        page.border(box, weight)

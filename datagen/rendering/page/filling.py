"""Fills the boxes of a blank form with text, ticks, signatures and pictures. No ink leaves its box."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import regex

from datagen.arabic.bidi import base_direction, visual_order
from datagen.arabic.controls import resolve, without_controls
from datagen.core.arrays import Colour, Picture
from datagen.core.boxes import Rect, union
from datagen.rendering.canvas.courses import course_of
from datagen.rendering.canvas.graphics import Illustration, Overprint
from datagen.rendering.page.page import Page, ink_box
from datagen.rendering.page.pen_marks import CheckMark, draw_check_mark, draw_signature
from datagen.rendering.typeset.line import SetLine, set_line
from datagen.rendering.typeset.typesetter import Typesetter
from datagen.rendering.typeset.wrap import wrap

_SHRINK = 0.92  # from one size to the next
_KEPT_ON_ONE_LINE = 0.8  # a value is shrunk this far before it is wrapped
_LEADING = 1.35  # ems, unless the lines' ink would touch
_LEAST_INK = 0.4  # ems of a line's height
_SIDE_ROOM = 0.15  # ems, since a box is often drawn on its printed border
_BASELINE = 0.27  # ems below the middle of a line
_TALL = 3.2  # ems of a box that is filled from its top


class EntryStyle(NamedTuple):
    """How a value is entered in its box. Sizes are pixels to the em."""

    setter: Typesetter
    em: int
    smallest: int
    align: str  # left, centre or right
    most_lines: int | None
    by_hand: bool
    shift: tuple[float, float]  # ems from its usual place, as far as the box allows


def enter_text(page: Page, text: str, box: Rect, style: EntryStyle) -> list[SetLine] | None:
    """Return the text's lines in the box, shrunk and wrapped as far as need be, or None if they can't fit."""
    setter, space = style.setter, page.space(style.setter)
    direction = base_direction(text, page.style.direction)
    paragraphs = [row.split(" ") for row in (text.replace("\n", " ") if style.most_lines == 1 else text).split("\n")]
    widest_word = max(setter.width(word) for words in paragraphs for word in words)
    longest = max(setter.measure(words, space) for words in paragraphs)
    for em in _sizes(style):
        room = (box[2] - box[0]) / em - 2 * _SIDE_ROOM
        will_fit_unwrapped = longest * max(style.em * _KEPT_ON_ONE_LINE, style.smallest) <= room * em
        if room < widest_word or (room < longest and will_fit_unwrapped):
            continue
        rows = [row for words in paragraphs for row in wrap(setter, words, room, space)]
        too_tall = ((len(rows) - 1) * _LEADING + _LEAST_INK) * em > box[3] - box[1]
        if too_tall or len(rows) > (style.most_lines or len(rows)):
            continue
        lines = [set_line(setter, row, em, direction=direction, space=space) for row in rows]
        lines = [_written(page, line, style, room * em) for line in lines if line.runs]
        if lines and _stack(lines, box, style, em):
            return lines
    if "\n" in text:  # a box of one line takes the lines of an address end to end
        return enter_text(page, text.replace("\n", " "), box, style)
    return None


def characters_of(text: str) -> list[str]:
    """Return what goes into each cell: a letter with its marks, a digit, a sign or a space."""
    return regex.findall(r"\X", without_controls(text))


def enter_in_cells(page: Page, text: str, cells: Sequence[Rect], style: EntryStyle) -> list[SetLine] | None:
    """Return the text as one line with a character in each of the cells, which run from the left. None if it can't fit.

    A short text starts in the cell where reading starts.
    """
    label, direction, levels = resolve(text, "script" if page.style.direction == "rtl" else page.style.direction)
    spans = [match.span() for match in regex.finditer(r"\X", label)]
    if len(spans) > len(cells):
        return None
    first = len(cells) - len(spans) if direction == "rtl" else 0
    cell_of = dict(zip(visual_order([levels[start] for start, _ in spans]), cells[first:], strict=False))
    for em in _sizes(style):
        parts = {}
        for number, (start, end) in enumerate(spans):
            if not label[start:end].strip():
                continue
            part = set_line(style.setter, label[start:end].strip(), em, direction=direction, levels=levels[start:end])
            if not part.runs:
                continue
            cell, wobble = cell_of[number], page.rng.uniform(0.4, 1) if style.by_hand else 0.3
            part = _written(page, part, style, cell[2] - cell[0])
            shift = style.shift[0] * wobble / 2, style.shift[1] * wobble
            if not _stack([part], cell, style._replace(align="centre", shift=shift), em):
                break
            parts[start] = part
        else:
            return [_joined(SetLine(label, direction, levels, em=em), parts)] if parts else None
    return None


def split_into_cells(box: Rect, count: int, gap: float) -> list[Rect]:
    """Return so many equal cells across a box, from the left, with `gap` pixels between them."""
    pitch = (box[2] - box[0] + gap) / count
    lefts = (box[0] + number * pitch for number in range(count))
    return [(math.ceil(left), box[1], int(left + pitch - gap + 1e-6), box[3]) for left in lefts]


def enter_tick(page: Page, box: Rect, mark: CheckMark, ink: Colour, *, by_hand: bool) -> None:
    """Put a tick or a cross in the middle of a box."""
    width, height, rng = box[2] - box[0], box[3] - box[1], page.rng
    side = min(width, height)
    wide, tall = (max(round(side * (rng.uniform(0.65, 0.95) if by_hand else 0.66)), 3) for _ in range(2))
    area = _placed(box, wide, tall, *((rng.random(), rng.random()) if by_hand and width < 2 * height else (0.5, 0.5)))
    strokes = draw_check_mark(mark, wide, tall, max(side * 0.1, 1.2), rng if by_hand else None)
    page.graphics.append(Overprint(area, strokes, ink))


def enter_signature(page: Page, box: Rect, ink: Colour) -> Rect:
    """Sign somewhere in a box, and return the signature's own."""
    rng = page.rng
    height = max(round(min(box[3] - box[1], 5 * page.em) * rng.uniform(0.65, 0.95)), 3)
    width = max(round(min(box[2] - box[0], 5 * height) * rng.uniform(0.6, 0.95)), 3)
    area = _placed(box, width, height, rng.random(), rng.random())
    strokes = draw_signature(width, height, max(min(page.em, height / 2) * rng.uniform(0.05, 0.11), 1), rng)
    page.graphics.append(Overprint(area, strokes, ink))
    return area


def enter_picture(page: Page, box: Rect, picture: Picture) -> Rect:
    """Put a whole picture in the middle of a box, as large as it fits, and return what it covers."""
    scale = min((box[2] - box[0]) / picture.shape[1], (box[3] - box[1]) / len(picture))
    area = _placed(box, max(round(picture.shape[1] * scale), 1), max(round(len(picture) * scale), 1), 0.5, 0.5)
    page.graphics.append(Illustration(area, picture))
    return area


def _placed(box: Rect, width: int, height: int, across: float, down: float) -> Rect:
    """Return an area of this size, with these shares of the box's spare room to its left and above it."""
    x, y = box[0] + round(across * (box[2] - box[0] - width)), box[1] + round(down * (box[3] - box[1] - height))
    return x, y, x + width, y + height


def _sizes(style: EntryStyle) -> Iterator[int]:
    """Yield the sizes to try. They are whole, so that pages share their glyphs' bitmaps."""
    em = style.em
    while em > style.smallest:
        yield em
        em = min(round(em * _SHRINK), em - 1)
    yield style.smallest


def _written(page: Page, line: SetLine, style: EntryStyle, widest: float) -> SetLine:
    return page.write(line, line.em, widest=widest) if style.by_hand and page.write else line


def _stack(lines: Sequence[SetLine], box: Rect, style: EntryStyle, em: int) -> bool:
    """Put the lines one under another inside the box, and return whether their ink fits there."""
    x0, y0, x1, y1 = box
    lines[0].y = 0
    for above, line in pairwise(lines):
        line.y = above.y + max(round(_LEADING * em), above.ink[3] - line.ink[1] + 1)
    for line in lines:
        if (spare := x1 - x0 - (line.ink[2] - line.ink[0])) < 0:
            return False
        edge = min(_SIDE_ROOM * em, spare / 2)
        inset = edge + abs(style.shift[0]) * em
        left = {"left": inset, "right": spare - inset}.get(style.align, spare / 2 + style.shift[0] * em)
        line.x = x0 + round(min(max(left, edge), spare - edge)) - line.ink[0]
    _, top, _, bottom = ink_box(lines)
    if (spare := y1 - y0 - (bottom - top)) < 0:
        return False
    is_from_top = style.most_lines != 1 and y1 - y0 > _TALL * style.em
    middle = min((y1 - y0 - lines[-1].y) / 2, em if is_from_top else math.inf)
    edge = min(spare // 2, 2)
    down = y0 + min(max(round(middle + (_BASELINE + style.shift[1]) * em) + top, edge), spare - edge) - top
    for line in lines:
        line.y += down
    return True


def _joined(whole: SetLine, parts: dict[int, SetLine]) -> SetLine:
    """Return the line whose characters, by their offsets in its text, have been set and placed one by one."""
    first = next(iter(parts.values()))
    x, y = min(part.x for part in parts.values()), first.y
    boxes = []
    for start, part in parts.items():
        end = start + len(part.text)
        if whole.words and " " not in whole.text[whole.words[-1][1] : start]:
            whole.words[-1] = (whole.words[-1][0], end, whole.words[-1][2])
        else:
            whole.words.append((start, end, whole.letter_count))
        whole.runs += [(start + offset, run) for offset, run in part.runs]
        whole.letter_count += part.letter_count
        boxes.append(part.glyph_boxes + np.array((part.x - x, part.y - y) * 2))
    whole.pixels, whole.glyph_boxes = np.concatenate([part.pixels for part in parts.values()]), np.concatenate(boxes)
    whole.ink = union(whole.glyph_boxes.tolist())
    whole = replace(whole, x=x, y=y, advance=whole.ink[2], bold=first.bold, handwritten=first.handwritten)
    whole.course = course_of(whole)  # effects that move sub-words pass over such a line, so each keeps to its cell
    return whole

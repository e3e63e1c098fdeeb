"""Draws the underlines of styled lines, and finds where their highlights and coloured letters lie."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import cv2
import numpy as np

from datagen.arabic.bidi import visual_order
from datagen.core.arrays import Coverage
from datagen.core.boxes import union
from datagen.rendering.canvas.colour import all_ink
from datagen.rendering.canvas.glyph_pixels import add_bitmaps
from datagen.rendering.canvas.graphics import Graphic, Rule
from datagen.rendering.canvas.sheet import LetterInk, Rect, Sheet
from datagen.rendering.typeset.inline_styles import InlineStyle
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.structure import NOTHING

_UNDERLINE_DEPTH, _UNDERLINE_WEIGHT = 0.24, 0.055  # ems, as are the rest
_HIGHLIGHT_ABOVE, _HIGHLIGHT_BELOW, _HIGHLIGHT_BESIDE = 0.8, 0.33, 0.06


class _Stretch(NamedTuple):
    """Letters of one line that stand side by side and are styled alike."""

    style: InlineStyle
    letters: list[int]  # their offsets in the line's text
    glyphs: list[int]
    box: Rect  # of their ink, from the line's origin


class _Highlight(Graphic):
    """The room that a highlight takes. Compositing lays its colour, over any fill."""

    def paint(self, sheet: Sheet) -> None:
        pass


def line_graphics(line: SetLine) -> list[Graphic]:
    """Return the underlines and highlights of a styled line."""
    underlines = (Rule(_underline(line, each.box)) for each in _stretches(line, lambda style: style.underline))
    highlights = (_Highlight(_highlight(line, each.box)) for each in _stretches(line, lambda style: style.highlight))
    return [*underlines, *highlights]


def colour_letters(sheet: Sheet, line: SetLine) -> None:
    """Tell a painted sheet of a line's highlights, and of the letters that need an ink of their own."""
    for each in _stretches(line, lambda style: style.highlight):
        sheet.colours.highlights.append((_highlight(line, each.box), each.style.highlight))
    for each in _stretches(line, _inking):
        box = each.box[0] + line.x, each.box[1] + line.y, each.box[2] + line.x, each.box[3] + line.y
        underlines = [_underline(line, each.box)] * each.style.underline
        (x0, y0, x1, y1), (height, width) = union([box, *underlines]), sheet.shape
        reach = round(2 + sheet.pen)  # effects spread ink
        x0, y0, x1, y1 = max(x0 - reach, 0), max(y0 - reach, 0), min(x1 + reach, width), min(y1 + reach, height)
        own = np.zeros((y1 - y0, x1 - x0), np.uint8)
        bitmaps = [line.bitmaps[glyph] for glyph in each.glyphs]
        add_bitmaps(own, bitmaps, line.glyph_boxes[each.glyphs], line.x - x0, line.y - y0)
        for left, top, right, bottom in underlines:
            own[top - y0 : bottom - y0, left - x0 : right - x0] = 255
        nearer = _nearer(own, cv2.subtract(all_ink(sheet, np.s_[y0:y1, x0:x1]), own))
        contours = cv2.findContours(nearer, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE, offset=(x0, y0))[0]
        outlines = [contour[:, 0] + 0.5 for contour in contours]
        colour = each.style.colour or sheet.colours.tint_at(box)
        sheet.colours.letter_inks.append(LetterInk(outlines, colour, line, each.letters))


def _inking(style: InlineStyle) -> Hashable:
    return (style.colour or style.highlight) and (style.colour, style.highlight, style.underline)


def _nearer(own: Coverage, others: Coverage) -> Coverage:
    """Return the pixels that are nearer to one ink than to the other. Boxes won't do, since letters' boxes overlap."""
    if not cv2.hasNonZero(others):
        return np.ones_like(own)
    mine = (own > 0) & (own >= others)
    near, far = (cv2.distanceTransform((~ink).view(np.uint8), cv2.DIST_L2, 3) for ink in (mine, others > own))
    return np.less_equal(near, far).view(np.uint8)


def _stretches(line: SetLine, kind: Callable[[InlineStyle], Hashable]) -> Iterator[_Stretch]:
    """Yield, from the left, each stretch of letters whose styles are of one `kind`, unless that is false."""
    if not any(map(kind, set(line.styles))):
        return
    roles = b"".join([run.structure.roles for _, run in line.runs])
    firsts = [glyph for glyph, role in enumerate(roles) if role != NOTHING]
    starts = [offset + start for offset, run in line.runs for start, _ in run.structure.letters]
    glyphs_of = dict(zip(starts, pairwise([*firsts, len(roles)]), strict=True))
    boxes: Sequence[Rect] = line.glyph_boxes.tolist()
    from_left = (at for at in visual_order(line.levels) if at in glyphs_of)
    for found, group in groupby(from_left, lambda at: kind(line.styles[at])):
        if found:
            letters = list(group)
            glyphs = [glyph for at in letters for glyph in range(*glyphs_of[at])]
            yield _Stretch(line.styles[letters[0]], letters, glyphs, union(boxes[glyph] for glyph in glyphs))


def _underline(line: SetLine, ink: Rect) -> Rect:
    top = line.y + round(_UNDERLINE_DEPTH * line.em)
    return line.x + ink[0], top, line.x + ink[2], top + max(round(_UNDERLINE_WEIGHT * line.em), 1)


def _highlight(line: SetLine, ink: Rect) -> Rect:
    above, below, beside = (round(ems * line.em) for ems in (_HIGHLIGHT_ABOVE, _HIGHLIGHT_BELOW, _HIGHLIGHT_BESIDE))
    top, bottom = min(-above, ink[1] - 1), max(below, ink[3] + 1)
    return line.x + ink[0] - beside - 1, line.y + top, line.x + ink[2] + beside + 1, line.y + bottom

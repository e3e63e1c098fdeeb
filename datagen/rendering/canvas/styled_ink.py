"""Draws the underlines of styled lines, and finds where their highlights and coloured letters lie."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import cv2
import numpy as np

from datagen.arabic.bidi import visual_order
from datagen.core.arrays import Coverage, Points
from datagen.core.boxes import Rect, union
from datagen.rendering.canvas.compositing import all_ink
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import LetterInk
from datagen.rendering.typeset.glyph_pixels import add_bitmaps
from datagen.rendering.typeset.inline_styles import InlineStyle
from datagen.rendering.typeset.line import UNDERLINE_DEPTH, UNDERLINE_WEIGHT, SetLine
from datagen.rendering.typeset.structure import NOTHING

_HIGHLIGHT_ABOVE, _HIGHLIGHT_BELOW, _HIGHLIGHT_BESIDE = 0.8, 0.33, 0.06  # ems


class _Stretch(NamedTuple):
    """Letters of one line that stand side by side and are styled alike."""

    style: InlineStyle
    letters: list[int]  # their offsets in the line's text
    glyphs: list[int]
    box: Rect  # of their ink, from the line's origin


def decoration_boxes(line: SetLine) -> list[Rect]:
    """Return the boxes of a styled line's underlines and highlights."""
    bands = [_underline(line, each) for each in _stretches(line, lambda style: style.underline)]
    bands += [_highlight(line, each) for each in _stretches(line, lambda style: style.highlight)]
    return list(map(_box, bands))


def paint_styles(sheet: Sheet, line: SetLine) -> None:
    """Underline a line that has been painted, and tell the sheet of its highlights and its letters' own inks."""
    for each in _stretches(line, lambda style: style.underline):
        if sheet.rules is None:
            sheet.rules = np.zeros(sheet.shape, np.uint8)
        _draw(sheet.rules, _underline(line, each))
    for each in _stretches(line, lambda style: style.highlight):
        sheet.colours.highlights.append((_highlight(line, each), each.style.highlight))
    for each in _stretches(line, _inking):
        box = each.box[0] + line.x, each.box[1] + line.y, each.box[2] + line.x, each.box[3] + line.y
        underlines = [_underline(line, each)] if each.style.underline else []
        (x0, y0, x1, y1), (height, width) = union([box, *map(_box, underlines)]), sheet.shape
        reach = round(2 + sheet.pen)  # effects spread ink
        x0, y0, x1, y1 = max(x0 - reach, 0), max(y0 - reach, 0), min(x1 + reach, width), min(y1 + reach, height)
        own = np.zeros((y1 - y0, x1 - x0), np.uint8)
        add_bitmaps(own, line.pixels_of(each.glyphs), line.glyph_boxes[each.glyphs], line.x - x0, line.y - y0)
        for underline in underlines:
            _draw(own, underline, x0, y0)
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
    nearer: Coverage = np.less_equal(near, far).view(np.uint8)
    return nearer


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


def _underline(line: SetLine, stretch: _Stretch) -> Points:
    top = round(UNDERLINE_DEPTH * line.em)
    return _band(line, stretch, top, top + max(round(UNDERLINE_WEIGHT * line.em), 1))


def _highlight(line: SetLine, stretch: _Stretch) -> Points:
    above, below, beside = (round(ems * line.em) for ems in (_HIGHLIGHT_ABOVE, _HIGHLIGHT_BELOW, _HIGHLIGHT_BESIDE))
    return _band(line, stretch, -above, below, beside + 1)


def _band(line: SetLine, stretch: _Stretch, top: float, bottom: float, rim: int = 0) -> Points:
    """Return the outline, through its outermost pixels' centres, of a band that follows the baseline along a stretch.

    `top` and `bottom` are in pixels below the baseline. With a `rim` it holds all of the letters' ink, and that more.
    """
    from datagen.rendering.canvas.geometry_loops import hull_points

    path = line.course.baseline if line.course else np.array([[0.0, 0.0], [1.0, 0.0]])
    across, down = (path[-1] - path[0]) / max(math.dist(path[-1], path[0]), 1e-9)
    axes = np.array([[across, down], [-down, across]])
    xs, ys = axes @ hull_points(line.pixels_of(stretch.glyphs), line.glyph_boxes[stretch.glyphs])[0].T
    path_xs, path_ys = axes @ path.T
    top, bottom = top + 0.5, bottom - 0.5
    if rim:
        depths = ys - np.interp(xs, path_xs, path_ys)
        top, bottom = min(top, depths.min() - 1), max(bottom, depths.max() + 1)
    along = np.linspace(xs.min() - rim, xs.max() + rim, 2 + int((xs.max() - xs.min()) / line.em))
    baseline = np.column_stack([along, np.interp(along, path_xs, path_ys)])
    band: Points = np.concatenate([np.add(baseline, (0, top)), np.add(baseline[::-1], (0, bottom))]) @ axes
    return np.add(band, (line.x, line.y))


def _box(outline: Points) -> Rect:
    (x0, y0), (x1, y1) = outline.min(axis=0).tolist(), outline.max(axis=0).tolist()
    return math.floor(x0), math.floor(y0), math.floor(x1) + 1, math.floor(y1) + 1


def _draw(layer: Coverage, outline: Points, x: int = 0, y: int = 0) -> None:
    cv2.fillPoly(layer, [np.floor(outline).astype(np.int32)], (255,), offset=(-x, -y))

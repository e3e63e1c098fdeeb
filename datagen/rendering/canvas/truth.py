"""Builds the records of a sheet's lines from the boxes of their letters."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from datagen.core.arrays import Boxes, Colour, Points
from datagen.core.boxes import corners, unions
from datagen.core.truth import BoxTruth, LineTruth, Polyline, Truth, WordStyle
from datagen.rendering.canvas.compositing import in_channels
from datagen.rendering.canvas.courses import padded
from datagen.rendering.canvas.paint import Roles
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.typeset.inline_styles import PLAIN
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.structure import LETTER, PAW
from datagen.rendering.typeset.typesetter import is_bold

_POINTS_ON_A_CURVE = 17
_CREASE_STEP = 12  # the most pixels between the points at which a creased line is followed
_MOST_SAG = 0.5  # pixels between a point that is dropped and the side that takes its place


class LineGeometry(NamedTuple):
    """Where the parts of all the lines lie, in logical order."""

    letters: Boxes
    paws: Boxes
    words: Boxes
    lines: list[tuple[BoxTruth, Polyline, Polyline]]  # box, polygon and baseline


def place_lines(lines: Sequence[SetLine], boxes: Boxes, roles: Roles, sheet: Sheet, drawn_pen: float) -> LineGeometry:
    """Return where the lines, words and sub-words lie, given the boxes and roles of their letters."""
    # The room, as drawn, that a polygon needs for resampling, rounding and bends between its points.
    pad = (1 + sheet.moves.spread + sheet.pen / 2 * sheet.moves.bent) * max(drawn_pen / sheet.pen, 1)
    line_firsts = list(accumulate([line.letter_count for line in lines[:-1]], initial=0))
    word_firsts = [first + word[2] for line, first in zip(lines, line_firsts, strict=True) for word in line.words]
    group_firsts = (roles != LETTER).nonzero()[0]
    line_boxes = zip(lines, unions(boxes, line_firsts).tolist(), strict=True)
    return LineGeometry(
        boxes,
        unions(boxes, group_firsts)[roles[group_firsts] == PAW],
        unions(boxes, word_firsts),
        [(box, *_outline(line, box, sheet, pad)) for line, box in line_boxes],
    )


def describe_lines(lines: Sequence[SetLine], placed: LineGeometry) -> list[LineTruth]:
    """Return the `lines` field of a record, without words, sub-words and letters."""
    records: list[LineTruth] = []
    for line, (box, polygon, baseline) in zip(lines, placed.lines, strict=True):
        records.append(
            {
                "text": line.text,
                "direction": line.direction,
                "levels": line.levels,
                "box": box,
                "polygon": polygon,
                "baseline": baseline[::-1] if line.direction == "rtl" else baseline,
            }
        )
        if line.handwritten:
            records[-1]["handwritten"] = True
    return records


def describe_parts(lines: Sequence[SetLine], placed: LineGeometry, records: Sequence[LineTruth]) -> None:
    """Add each line's words, sub-words and letters to its record."""
    letter_boxes, paw_boxes, word_boxes = (iter(boxes.tolist()) for boxes in placed[:3])
    for line, record in zip(lines, records, strict=True):
        record["words"] = [{"span": [start, end], "box": next(word_boxes)} for start, end, _ in line.words]
        record["paws"] = [
            {"span": [offset + start, offset + end], "box": next(paw_boxes)}
            for offset, run in line.runs
            for start, end in run.structure.paws
        ]
        record["letters"] = [
            {"span": [offset + start, offset + end], "label": label, "box": next(letter_boxes)}
            for offset, run in line.runs
            for (start, end), label in zip(run.structure.letters, run.labels, strict=True)
        ]


def describe_styles(lines: Sequence[SetLine], truth: Truth, sheet: Sheet) -> None:
    """Give a `style` to each word of a composited sheet in which any letter differs from the body's text."""
    colours, body_is_bold = sheet.colours, is_bold(truth.get("font", ""), truth.get("style", ""))
    inks = {(id(each.line), at): each.colour for each in colours.letter_inks for at in each.letters}
    for line, record in zip(lines, truth["lines"], strict=True):
        bold = line.bold and not body_is_bold and not line.handwritten  # a pen is no broader for a heading's font
        if not line.styles and not bold and not colours.tints:
            continue
        x0, y0, x1, y1 = line.ink
        tint = colours.tint_at((line.x + x0, line.y + y0, line.x + x1, line.y + y1))
        for word in record["words"] if line.styles or bold or tint else ():
            start, end = word["span"]
            styles = set(line.styles[start:end]) or {PLAIN}
            style: WordStyle = {}
            if bold or any(each.bold for each in styles):
                style["bold"] = True
            if any(each.italic for each in styles):
                style["italic"] = True
            if any(each.underline for each in styles):
                style["underline"] = True
            colour = next((inks[id(line), at] for at in range(start, end) if (id(line), at) in inks), tint)
            if colour and (name := _name(colour, sheet)) != _name(colours.ink, sheet):
                style["colour"] = name
            if style:
                word["style"] = style


def _name(colour: Colour, sheet: Sheet) -> str:
    return f"#{bytes(in_channels(in_channels(colour, len(sheet.colours.paper)), 3)).hex()}"


def _outline(line: SetLine, box: BoxTruth, sheet: Sheet, pad: float) -> tuple[Polyline, Polyline]:
    """Return a polygon around the line, clockwise from its top left, and its baseline from the left."""
    height, width = sheet.shape
    if not (sheet.moves or line.course):
        y = min(max(line.y, 0), height)
        return corners(box), [[box[0], y], [box[2], y]]
    (x0, y0, x1, y1), count = line.ink, _POINTS_ON_A_CURVE if sheet.moves.bent else 2
    while sheet.moves.creased and (count - 1) * _CREASE_STEP < math.hypot(x1 - x0, y1 - y0):
        count = 2 * count - 1
    if line.course:
        paths = padded(line.course, pad, count)
        moved = sheet.move(np.concatenate([paths.top, paths.bottom[::-1], paths.baseline]) + np.array([line.x, line.y]))
    else:
        steps = [step / (count - 1) for step in range(count)]
        along = [line.x + x0 - pad + (x1 - x0 + 2 * pad) * step for step in steps]
        points = [(x, line.y + y0 - pad) for x in along] + [(x, line.y + y1 + pad) for x in reversed(along)]
        points += [(line.x + x0 + (x1 - x0) * step, line.y) for step in steps]
        moved = sheet.move(np.array(points, np.float64))
    if count > _POINTS_ON_A_CURVE:
        moved = _thinned(moved.reshape(3, -1, 2)).reshape(-1, 2)
    inside = np.minimum(np.maximum(np.rint(moved), 0), (width, height)).astype(int).tolist()
    return inside[: 2 * len(inside) // 3], inside[2 * len(inside) // 3 :]


def _thinned(paths: Points) -> Points:
    """Drop every other point of several paths for as long as what is left follows them all."""
    while paths.shape[1] > _POINTS_ON_A_CURVE and paths.shape[1] % 2:
        kept = paths[:, ::2]
        if np.abs(kept[:, 1:] + kept[:, :-1] - 2 * paths[:, 1::2]).max() > 2 * _MOST_SAG:
            break
        paths = kept
    return paths

"""Builds the records of a sheet's lines from the boxes of their letters."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from datagen.core.arrays import Boxes, Colour, Points
from datagen.core.boxes import corners
from datagen.core.truth import BoxTruth, LineTruth, Polyline, Truth, WordStyle
from datagen.rendering.canvas.compositing import in_channels
from datagen.rendering.canvas.courses import padded
from datagen.rendering.canvas.paint import Roles
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.typeset.glyph_pixels import unions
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
    return LineGeometry(
        boxes,
        unions(boxes, group_firsts)[roles[group_firsts] == PAW],
        unions(boxes, word_firsts),
        list(_outlines(lines, unions(boxes, line_firsts).tolist(), sheet, pad)),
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


def _outlines(
    lines: Sequence[SetLine], boxes: Sequence[BoxTruth], sheet: Sheet, pad: float
) -> Iterator[tuple[BoxTruth, Polyline, Polyline]]:
    """Yield each line's box, a polygon around it, clockwise from its top left, and its baseline from the left."""
    height, width = sheet.shape
    drawn = [_paths(line, sheet, pad) if sheet.moves or line.course else [] for line in lines]
    if any(drawn):
        moved = sheet.move(np.array(list(chain.from_iterable(drawn)), np.float64).reshape(-1, 2))
        inside = np.minimum(np.maximum(np.rint(moved), 0), (width, height)).astype(int)
    end = 0
    for line, box, own in zip(lines, boxes, drawn, strict=True):
        if not own:
            y = min(max(line.y, 0), height)
            yield box, corners(box), [[box[0], y], [box[2], y]]
            continue
        start, end = end, end + len(own) // 2
        paths = inside[start:end]
        if sheet.moves.creased:
            paths = paths.reshape(3, -1, 2)[:, :: _spacing(moved[start:end].reshape(3, -1, 2))].reshape(-1, 2)
        points = paths.tolist()
        yield box, points[: 2 * len(points) // 3], points[2 * len(points) // 3 :]


def _paths(line: SetLine, sheet: Sheet, pad: float) -> list[float]:
    """Return the x and y of as many points along a line's top, back along its foot, and along its baseline."""
    (x0, y0, x1, y1), moves = line.ink, sheet.moves
    length = math.hypot(x1 - x0, y1 - y0) + 2 * pad
    count = _POINTS_ON_A_CURVE if moves.creased or moves.curvature * length**2 / 8 > _MOST_SAG / 2 else 2
    while moves.creased and (count - 1) * _CREASE_STEP < length:
        count = 2 * count - 1
    if line.course:
        paths = padded(line.course, pad, count)
        points = np.concatenate([paths.top, paths.bottom[::-1], paths.baseline]) + np.array([line.x, line.y])
        numbers: list[float] = points.ravel().tolist()
        return numbers
    steps = [step / (count - 1) for step in range(count)]
    along = [line.x + x0 - pad + (x1 - x0 + 2 * pad) * step for step in steps]
    numbers = [0.0] * (6 * count)
    numbers[::2] = *along, *reversed(along), *[line.x + x0 + (x1 - x0) * step for step in steps]
    numbers[1::2] = [line.y + y0 - pad] * count + [line.y + y1 + pad] * count + [line.y] * count
    return numbers


def _spacing(paths: Points) -> int:
    """Return the widest step between the points of several paths at which they are all still followed."""
    step = 1
    while paths.shape[1] > _POINTS_ON_A_CURVE and paths.shape[1] % 2:
        kept = paths[:, ::2]
        if np.abs(kept[:, 1:] + kept[:, :-1] - 2 * paths[:, 1::2]).max() > 2 * _MOST_SAG:
            break
        paths, step = kept, 2 * step
    return step

"""From set lines to a finished sample: paint, degrade, and describe what is there."""

from collections.abc import Sequence
from itertools import accumulate

import cv2
import numpy as np

from datagen.degrade.pipeline import Degradation
from datagen.degrade.sheet import Sheet
from datagen.kinds.boxes import fit_mask, moved_boxes, unions
from datagen.kinds.paint import paint_mask
from datagen.sample import Pixels, Record, Sample
from datagen.typeset.line import SetLine as Line
from datagen.typeset.structure import LETTER, PAW

_POINTS_ON_A_CURVE = 17


def finish(
    lines: Sequence[Line],
    sheet: Sheet,
    truth: Record,
    degradation: Degradation,
    *,
    masks: bool,
    height: int | None = None,
) -> Sample:
    """Degrade the painted sheet, and add the size, angle, effects and lines to `truth`."""
    bitmaps = [bitmap for line in lines for bitmap in line.bitmaps]
    glyph_boxes = np.concatenate([line.glyph_boxes + np.array([line.x, line.y] * 2) for line in lines])
    roles = np.frombuffer(b"".join([run.structure.roles for line in lines for _, run in line.runs]), np.uint8)
    if masks:
        sheet.mask = paint_mask(bitmaps, glyph_boxes, roles, sheet.pixels.shape)
    drawn_pen = sheet.pen
    degradation.apply(sheet, "ink")
    if height is not None and height != len(sheet.pixels):
        sheet.scale_to_height(height)
    first_glyphs = roles.nonzero()[0]
    if sheet.moves or degradation.touches("ink"):
        boxes = moved_boxes(bitmaps, glyph_boxes, first_glyphs, sheet)
        if sheet.mask is not None:
            sheet.mask = fit_mask(sheet.mask, sheet, boxes)
    else:
        boxes = unions(glyph_boxes, first_glyphs)
    records = _describe(lines, boxes, roles[first_glyphs], sheet, _padding(sheet, drawn_pen))
    image = develop(sheet, truth, degradation)
    truth["lines"] = records
    return Sample(image, truth, sheet.mask)


def develop(sheet: Sheet, truth: Record, degradation: Degradation) -> Pixels:
    """Turn coverage into the final grey image, and note in `truth` what was done to it."""
    cv2.bitwise_not(sheet.pixels, sheet.pixels)
    if degradation.record:
        degradation.apply(sheet, "image")
        truth["effects"] = degradation.record
    truth["height"], truth["width"] = sheet.pixels.shape
    truth["angle"] = round(sheet.angle, 2)
    return sheet.pixels


def _padding(sheet: Sheet, drawn_pen: float) -> float:
    """Return the room, as drawn, that a polygon needs for resampling, rounding and bends between its points."""
    return (1 + sheet.spread + sheet.pen / 2 * sheet.bent) * max(drawn_pen / sheet.pen, 1)


def _describe(lines: Sequence[Line], boxes: Pixels, roles: Pixels, sheet: Sheet, pad: float) -> list[Record]:
    """Return the lines' records, from the box and role of each of their letters."""
    line_firsts = list(accumulate([line.letter_count for line in lines[:-1]], initial=0))
    word_firsts = [first + word[2] for line, first in zip(lines, line_firsts, strict=True) for word in line.words]
    group_firsts = (roles != LETTER).nonzero()[0]
    paw_boxes = iter(unions(boxes, group_firsts)[roles[group_firsts] == PAW].tolist())
    letter_boxes, word_boxes = iter(boxes.tolist()), iter(unions(boxes, word_firsts).tolist())
    records = []
    for line, box in zip(lines, unions(boxes, line_firsts).tolist(), strict=True):
        polygon, baseline = _outline(line, box, sheet, pad)
        records.append(
            {
                "text": line.text,
                "direction": line.direction,
                "box": box,
                "polygon": polygon,
                "baseline": baseline[::-1] if line.direction == "rtl" else baseline,
                "words": [{"span": [start, end], "box": next(word_boxes)} for start, end, _ in line.words],
                "paws": [
                    {"span": [offset + start, offset + end], "box": next(paw_boxes)}
                    for offset, run in line.runs
                    for start, end in run.structure.paws
                ],
                "letters": [
                    {"span": [offset + start, offset + end], "label": label, "box": next(letter_boxes)}
                    for offset, run in line.runs
                    for (start, end), label in zip(run.structure.letters, run.labels, strict=True)
                ],
            }
        )
    return records


def _outline(line: Line, box: list[int], sheet: Sheet, pad: float) -> tuple[list[list[int]], list[list[int]]]:
    """Return a polygon around the line, clockwise from its top left, and its baseline from the left."""
    height, width = sheet.pixels.shape
    if not sheet.moves:
        x0, y0, x1, y1 = box
        y = min(max(line.y, 0), height)
        return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]], [[x0, y], [x1, y]]
    count = _POINTS_ON_A_CURVE if sheet.bent else 2
    x0, y0, x1, y1 = line.ink
    steps = [step / (count - 1) for step in range(count)]
    along = [line.x + x0 - pad + (x1 - x0 + 2 * pad) * step for step in steps]
    points = [(x, line.y + y0 - pad) for x in along] + [(x, line.y + y1 + pad) for x in reversed(along)]
    points += [(line.x + x0 + (x1 - x0) * step, line.y) for step in steps]
    moved = np.rint(sheet.move(np.array(points, np.float64)))
    inside = np.minimum(np.maximum(moved, 0), (width, height)).astype(int).tolist()
    return inside[: 2 * count], inside[2 * count :]

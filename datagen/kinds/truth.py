"""From set lines to a finished sample: paint, degrade, and describe what is there."""

from collections.abc import Sequence

import cv2
import numpy as np

from datagen.degrade.pipeline import Degradation
from datagen.degrade.sheet import Sheet
from datagen.kinds.boxes import drawn_boxes, fit_mask, moved_boxes, union
from datagen.kinds.paint import paint_mask
from datagen.sample import Pixels, Record, Sample
from datagen.typeset.line import Line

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
    if masks:
        sheet.mask = paint_mask(lines, sheet.pixels.shape)
    degradation.apply(sheet, "ink")
    if height is not None and height != len(sheet.pixels):
        sheet.scale_to_height(height)
    if sheet.moves or degradation.touches("ink"):
        boxes = moved_boxes(lines, sheet)
        if sheet.mask is not None:
            sheet.mask = fit_mask(sheet.mask, sheet, boxes)
    else:
        boxes = drawn_boxes(lines)
    records, first = [], 0
    for line in lines:
        records.append(_describe(line, boxes[first : first + len(line.letters)], sheet))
        first += len(line.letters)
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


def _describe(line: Line, boxes: list[list[int]], sheet: Sheet) -> Record:
    letters = line.letters
    words = [{"span": [letters[a][0], letters[b - 1][1]], "box": union(boxes[a:b])} for a, b in line.words]
    box = union([word["box"] for word in words])
    polygon, baseline = _outline(line, box, sheet)
    return {
        "text": line.text,
        "direction": line.direction,
        "box": box,
        "polygon": polygon,
        "baseline": baseline[::-1] if line.direction == "rtl" else baseline,
        "words": words,
        "paws": [{"span": [letters[a][0], letters[b - 1][1]], "box": union(boxes[a:b])} for a, b in line.paws],
        "letters": [
            {"span": [start, end], "label": label, "box": box}
            for (start, end, label, _), box in zip(letters, boxes, strict=True)
        ],
    }


def _outline(line: Line, box: list[int], sheet: Sheet) -> tuple[list[list[int]], list[list[int]]]:
    """Return a polygon around the line, clockwise from its top left, and its baseline from the left."""
    height, width = sheet.pixels.shape
    if not sheet.moves:
        x0, y0, x1, y1 = box
        y = min(max(line.y, 0), height)
        return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]], [[x0, y], [x1, y]]
    count = _POINTS_ON_A_CURVE if sheet.bent else 2
    # Room for resampling and rounding, and for the bends between two points of a curve.
    pad = 1 + sheet.spread + (sheet.pen / 2 if sheet.bent else 0)
    x0, y0, x1, y1 = line.ink
    steps = [step / (count - 1) for step in range(count)]
    along = [line.x + x0 - pad + (x1 - x0 + 2 * pad) * step for step in steps]
    points = [(x, line.y + y0 - pad) for x in along] + [(x, line.y + y1 + pad) for x in reversed(along)]
    points += [(line.x + x0 + (x1 - x0) * step, line.y) for step in steps]
    moved = np.rint(sheet.move(np.array(points, np.float64)))
    inside = np.minimum(np.maximum(moved, 0), (width, height)).astype(int).tolist()
    return inside[: 2 * count], inside[2 * count :]

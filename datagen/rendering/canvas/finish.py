"""Turns a painted sheet into a sample: degrades the ink, fits the truth to it, composites, and degrades the image."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from datagen.core.arrays import Picture, Points
from datagen.core.batches import TOGETHER, WHEN_ASKED, Steps, completed
from datagen.core.sample import Sample
from datagen.core.truth import BoxTruth, ColourTruth, Detail, EffectParameters, Truth
from datagen.rendering.canvas.backdrop import outline_record
from datagen.rendering.canvas.boxes import fit_mask, ink_box, moved_boxes
from datagen.rendering.canvas.compositing import composite
from datagen.rendering.canvas.paint import paint_mask
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.truth import describe_lines, describe_parts, describe_styles, place_lines
from datagen.rendering.typeset.glyph_pixels import unions
from datagen.rendering.typeset.line import SetLine


class Effects(Protocol):
    """One sample's effects, as `degrade.pipeline.Degradation` draws them."""

    changes_ink: bool

    def ink_steps(self, sheet: Sheet) -> Steps[None]: ...

    def image_steps(self, sheet: Sheet) -> Steps[None]: ...

    def record(self) -> dict[str, EffectParameters]: ...


class Colours(Protocol):
    """One sample's colours, as `colour.sample.Colouring` draws them."""

    def prepare(self, sheet: Sheet) -> None: ...

    def ground(self, sheet: Sheet) -> Picture: ...

    def add_wear(self, sheet: Sheet) -> None: ...

    def finish(self, sheet: Sheet, words: Sequence[BoxTruth]) -> ColourTruth: ...


def finish_lines(
    lines: Sequence[SetLine],
    sheet: Sheet,
    truth: Truth,
    effects: Effects,
    *,
    masks: bool,
    colouring: Colours | None = None,
    detail: Detail = "all",
) -> Sample:
    """Finish a sheet of lines, and add them to `truth` with the size, angle and effects."""
    return completed(finishing_steps(lines, sheet, truth, effects, masks=masks, colouring=colouring, detail=detail))


def finishing_steps(
    lines: Sequence[SetLine],
    sheet: Sheet,
    truth: Truth,
    effects: Effects,
    *,
    masks: bool,
    colouring: Colours | None = None,
    height: int | None = None,
    detail: Detail = "all",
) -> Steps[Sample]:
    """Do what `finish_lines` does, pausing after each step so that a batch can keep in step.

    Where only the text is wanted, boxes are found only if a mask or the colours need them.
    """
    describe = bool(lines) and (detail != "text" or masks or colouring is not None)
    if describe:
        pixels = np.concatenate([line.pixels for line in lines]) if len(lines) > 1 else lines[0].pixels
        on_sheet = [line.glyph_boxes + np.array((line.x, line.y) * 2) for line in lines]
        glyph_boxes = np.concatenate(on_sheet) if len(lines) > 1 else on_sheet[0]
        roles = np.frombuffer(b"".join([run.structure.roles for line in lines for _, run in line.runs]), np.uint8)
    if masks:
        sheet.mask = paint_mask(pixels, glyph_boxes, roles, sheet.shape) if lines else np.zeros(sheet.shape, np.uint16)
    drawn_pen = sheet.pen
    if colouring:
        colouring.prepare(sheet)
    yield from effects.ink_steps(sheet)
    yield TOGETHER
    if height is not None and height != sheet.shape[0]:
        sheet.scale_to_height(height)
        yield
    if describe:
        first_glyphs = roles.nonzero()[0]
        if sheet.moves or effects.changes_ink:
            boxes = yield from moved_boxes(pixels, glyph_boxes, first_glyphs, sheet)
            if sheet.mask is not None:
                sheet.mask = fit_mask(sheet.mask, sheet, boxes)
        else:
            boxes = unions(glyph_boxes, first_glyphs)
        yield
        placed = place_lines(lines, boxes, roles[first_glyphs], sheet, drawn_pen)
        yield
    yield from _finish_image(sheet, truth, effects, colouring)
    if colouring:
        truth["colours"] = colouring.finish(sheet, placed.words.tolist() if lines else [])
    if not lines:  # a page may have only a picture
        truth["lines"] = []
    if describe:
        yield WHEN_ASKED
        truth["lines"] = describe_lines(lines, placed)
        if detail == "all":
            describe_parts(lines, placed, truth["lines"])
            describe_styles(lines, truth, sheet)
    return Sample(sheet.image, truth, sheet.mask)


def finish_letter(
    sheet: Sheet, truth: Truth, effects: Effects, *, masks: bool, strokes: Sequence[Points] = ()
) -> Sample:
    """Finish a sheet of one letter, and add its box and any pen strokes to `truth`."""
    box, faintest = sheet.ink, 1
    if effects.changes_ink:
        completed(effects.ink_steps(sheet))
        box, faintest = ink_box(sheet)
    truth["box"] = list(box)
    if strokes:
        truth["strokes"] = [sheet.move(stroke).round(2).tolist() for stroke in strokes]
    if masks:
        sheet.mask = (sheet.coverage >= faintest).astype(np.uint16)
    completed(_finish_image(sheet, truth, effects))
    return Sample(sheet.image, truth, sheet.mask)


def _finish_image(sheet: Sheet, truth: Truth, effects: Effects, colouring: Colours | None = None) -> Steps[None]:
    record = effects.record()
    if colouring:
        composite(sheet, colouring.ground(sheet))
        colouring.add_wear(sheet)
    else:
        composite(sheet, last=not record)
    if record:
        yield from effects.image_steps(sheet)
        truth["effects"] = record
    truth["height"], truth["width"] = sheet.shape
    truth["angle"] = round(sheet.moves.angle, 2)
    if sheet.backdrop:
        truth["sheet"] = outline_record(sheet, sheet.backdrop.outline)

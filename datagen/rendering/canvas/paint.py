"""Paints lines, graphics or one letter onto a sheet, and the letters' indexes onto its mask."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Boxes, Colour, Coverage, Mask
from datagen.core.boxes import Rect, union
from datagen.core.errors import InputError
from datagen.core.limits import MAX_MASK_LETTERS, check_image_size
from datagen.rendering.canvas.graphics import Graphic
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import WHITE
from datagen.rendering.canvas.styled_ink import decoration_boxes, paint_styles
from datagen.rendering.typeset.bitmap import Joined, parted
from datagen.rendering.typeset.glyph_pixels import add_bitmaps
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.structure import NOTHING

Roles = NDArray[np.uint8]  # of glyphs, as in `typeset.structure`


def paint(
    lines: Sequence[SetLine],
    pen: float,
    *,
    margin: int = 0,
    page: tuple[int, int] | None = None,
    rows: tuple[int, int] | None = None,
    graphics: Sequence[Graphic] = (),
    paper_colour: Colour = WHITE,
) -> Sheet:
    """Paint on a page of the given (width, height), or else on the ink's box and a margin.

    `rows` is a band about the baseline that counts as text even where it is blank.
    A page grows if anything would leave it. Lines and graphics are moved to where they were painted.
    """
    boxes = [_moved(line.ink, line.x, line.y) for line in lines]
    if styled := [line for line in lines if line.styles]:
        boxes += [box for line in styled for box in decoration_boxes(line)]
    x0, y0, x1, y1 = union(boxes + [graphic.box for graphic in graphics])
    if rows:
        y0, y1 = min(y0, rows[0]), max(y1, rows[1])
    if page:
        left, top, right, bottom = min(x0, 0), min(y0, 0), max(x1, page[0]), max(y1, page[1])
    else:
        left, top, right, bottom = x0 - margin, y0 - margin, x1 + margin, y1 + margin
    check_image_size(right - left, bottom - top, "lower --dpi" if page else _advice(margin, y1 - y0))
    coverage, ink = np.zeros((bottom - top, right - left), np.uint8), _moved((x0, y0, x1, y1), -left, -top)
    sheet = Sheet(coverage, pen, ink, None if page else margin, may_stray=False)
    sheet.colours.paper = paper_colour
    for line in lines:
        line.x -= left
        line.y -= top
        add_bitmaps(coverage, line.pixels, line.glyph_boxes, line.x, line.y)
    for graphic in graphics:
        graphic.box = _moved(graphic.box, -left, -top)
        graphic.paint(sheet)
    for line in styled:
        paint_styles(sheet, line)
    return sheet


def paint_letter(coverage: Coverage, pen: float, margin: int) -> Sheet:
    """Put a margin around one letter's coverage, which is tight on its ink."""
    height, width = coverage.shape
    check_image_size(width + 2 * margin, height + 2 * margin, _advice(margin, height))
    padded = np.zeros((height + 2 * margin, width + 2 * margin), np.uint8)
    padded[margin : margin + height, margin : margin + width] = coverage
    return Sheet(padded, pen, (margin, margin, margin + width, margin + height), margin, may_stray=False)


def _advice(margin: int, text_height: int) -> str:
    return "lower --margin" if 2 * margin > text_height else "lower --sizes or --max-width"


def _moved(box: Sequence[int], x: int, y: int) -> Rect:
    return box[0] + x, box[1] + y, box[2] + x, box[3] + y


def paint_mask(pixels: Joined, boxes: Boxes, roles: Roles, shape: tuple[int, ...]) -> Mask:
    """Give each inked pixel the index, from 1, of the letter that covers most of it."""
    letters = (roles != NOTHING).cumsum().tolist()
    if letters[-1] > MAX_MASK_LETTERS:
        raise InputError(f"--masks can number {MAX_MASK_LETTERS:,} letters an image at most: raise --sizes")
    mask = np.zeros(shape, np.uint16)
    strongest = np.zeros(shape, np.uint8)
    for bitmap, (x0, y0, x1, y1), letter in zip(parted(pixels, boxes), boxes.tolist(), letters, strict=True):
        under = strongest[y0:y1, x0:x1]
        mask[y0:y1, x0:x1][bitmap > under] = letter
        np.maximum(under, bitmap, out=under)
    return mask

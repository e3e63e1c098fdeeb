"""Painting set lines onto a sheet, and their letters' indexes onto its mask."""

from collections.abc import Sequence

import cv2
import numpy as np

from datagen.degrade.sheet import Sheet
from datagen.errors import InputError
from datagen.limits import MAX_MASK_LETTERS, check_image_size
from datagen.sample import Pixels
from datagen.typeset.line import Line


def paint(lines: Sequence[Line], pen: float, *, margin: int = 0, page: tuple[int, int] | None = None) -> Sheet:
    """Paint on a page of the given (width, height), or else on the ink's box and a margin.

    A page grows if ink would leave it. The lines are moved to where they were painted.
    """
    x0, y0 = min(line.x + line.ink[0] for line in lines), min(line.y + line.ink[1] for line in lines)
    x1, y1 = max(line.x + line.ink[2] for line in lines), max(line.y + line.ink[3] for line in lines)
    if page:
        left, top, right, bottom = min(x0, 0), min(y0, 0), max(x1, page[0]), max(y1, page[1])
    else:
        left, top, right, bottom = x0 - margin, y0 - margin, x1 + margin, y1 + margin
    check_image_size(right - left, bottom - top)
    pixels = np.zeros((bottom - top, right - left), np.uint8)
    add = cv2.add
    for line in lines:
        x = line.x = line.x - left
        y = line.y = line.y - top
        for bitmap, (a, b, c, d) in zip(line.bitmaps, line.glyph_boxes, strict=True):
            # Coverage adds up, so two letters that share a pixel at their join leave no seam.
            under = pixels[y + b : y + d, x + a : x + c]
            add(under, bitmap.pixels, under)
    return Sheet(pixels, pen, (x0 - left, y0 - top, x1 - left, y1 - top), None if page else margin)


def paint_mask(lines: Sequence[Line], shape: tuple[int, ...]) -> Pixels:
    """Give each inked pixel the index, from 1, of the letter that covers most of it."""
    if sum(len(line.letters) for line in lines) > MAX_MASK_LETTERS:
        raise InputError(f"--masks can number {MAX_MASK_LETTERS:,} letters an image at most: raise --sizes")
    mask = np.zeros(shape, np.uint16)
    strongest = np.zeros(shape, np.uint8)
    index = 0
    for line in lines:
        first_glyphs = {letter[3] for letter in line.letters}
        for number, (bitmap, (a, b, c, d)) in enumerate(zip(line.bitmaps, line.glyph_boxes, strict=True)):
            index += number in first_glyphs
            area = np.s_[line.y + b : line.y + d, line.x + a : line.x + c]
            mask[area][bitmap.pixels > strongest[area]] = index
            np.maximum(strongest[area], bitmap.pixels, out=strongest[area])
    return mask

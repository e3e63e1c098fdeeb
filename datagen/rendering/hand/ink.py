"""Inks pen strokes: those of a single letter, or a line's, whose letters are then painted and boxed as glyphs are."""

import math
from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from datagen.core.arrays import Coverage, Points
from datagen.core.boxes import union
from datagen.core.limits import check_image_size
from datagen.rendering.hand.strokes import Writing
from datagen.rendering.typeset.glyph_cache import Bitmap, trimmed
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.run import Run
from datagen.rendering.typeset.structure import NOTHING

_SHIFT = 4  # OpenCV draws at sixteenths of a pixel
# Its pens are whole pixels wide, so one that is thinner than this is drawn large and reduced.
_FINE_PEN_OF_LINES, _FINE_PEN_OF_LETTERS = 5, 8
_BOLD = 1.5  # times the pen


def ink_strokes(strokes: list[Points], pen: float, margin: int) -> tuple[Coverage, list[Points]]:
    """Return coverage with `margin` pixels of paper around the ink, and the strokes in its continuous pixels."""
    points = np.concatenate(strokes)
    corner = np.floor(points.min(axis=0) - pen / 2 - 1)
    width, height = np.ceil(points.max(axis=0) + pen / 2 + 1 - corner).astype(int).tolist()
    check_image_size(width + 2 * margin, height + 2 * margin)
    scale = math.ceil(_FINE_PEN_OF_LETTERS / pen)
    large = np.zeros((height * scale, width * scale), np.uint8)
    # A line needs two points, and a dot may have one.
    paths = [np.rint(((stroke - corner) * scale - 0.5) * 2**_SHIFT).astype(np.int32) for stroke in strokes]
    paths = [path.repeat(2, axis=0) if len(path) == 1 else path for path in paths]
    cv2.polylines(large, paths, False, (255,), round(pen * scale), cv2.LINE_8, _SHIFT)
    pixels = cv2.resize(large, (width, height), interpolation=cv2.INTER_AREA)
    x, y, width, height = cv2.boundingRect(pixels)
    tight = pixels[y : y + height, x : x + width]
    pixels = cv2.copyMakeBorder(tight, margin, margin, margin, margin, cv2.BORDER_CONSTANT)
    return pixels, [stroke - corner - (x, y) + margin for stroke in strokes]


def written_with_pen(line: SetLine, writing: Writing, pen: float, nib: tuple[float, float] = (0, 0)) -> SetLine:
    """Return the line with each letter drawn from its strokes, which are in the line's own pixels.

    The pen is round and `pen` pixels wide. A broad one also reaches along `nib`.
    """
    if len(writing.letters) != line.letter_count:
        raise ValueError(f"the line has {line.letter_count} letters, but there are strokes for {len(writing.letters)}")
    bitmaps = _bitmaps(writing, pen, nib)
    if any(style.bold for style in line.styles):
        starts = [offset + start for offset, run in line.runs for start, _ in run.structure.letters]
        pairs = zip(starts, bitmaps, _bitmaps(writing, pen * _BOLD, nib), strict=True)
        bitmaps = [heavy if line.styles[start].bold else light for start, light, heavy in pairs]
    boxes = [(each.left, each.top, each.left + each.width, each.top + each.height) for each in bitmaps]
    runs = [(offset, _one_bitmap_a_letter(run)) for offset, run in line.runs]
    return replace(line, runs=runs, bitmaps=bitmaps, glyph_boxes=np.array(boxes), ink=union(boxes), handwritten=True)


def _bitmaps(writing: Writing, pen: float, nib: tuple[float, float]) -> list[Bitmap]:
    points, firsts = writing.points, writing.strokes[writing.letters]
    reach = pen / 2 + np.abs(nib) / 2 + 1
    corners = np.floor(np.minimum.reduceat(points, firsts) - reach).astype(np.intp)
    sizes = np.ceil(np.maximum.reduceat(points, firsts) + reach).astype(np.intp) - corners
    check_image_size(*sizes.max(axis=0).tolist())
    halvings = max(math.ceil(math.log2(_FINE_PEN_OF_LINES / pen)), 1)
    scale = 2**halvings
    within = points - corners.repeat(np.diff(firsts, append=len(points)), axis=0)
    fixed = np.rint((within * scale - 0.5) * 2**_SHIFT).astype(np.int32)
    paths = [fixed[start:end] for start, end in pairwise([*writing.strokes.tolist(), len(points)])]
    edge, bitmaps = _edge(nib[0] * scale, nib[1] * scale), []
    spans = pairwise([*writing.letters.tolist(), len(paths)])
    for (start, end), (left, top), (width, height) in zip(spans, corners.tolist(), sizes.tolist(), strict=True):
        ink = np.zeros((height * scale, width * scale), np.uint8)
        # OpenCV's lines come out about a pixel wider than asked.
        cv2.polylines(ink, paths[start:end], False, (255,), round(pen * scale - 0.5), cv2.LINE_8, _SHIFT)
        if edge.size > 1:
            ink = cv2.dilate(ink, edge)
        for _ in range(halvings):
            ink = cv2.resize(ink, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        bitmap = trimmed(ink, left, top)
        assert bitmap is not None, "every letter has a stroke"
        bitmaps.append(bitmap)
    return bitmaps


def _edge(across: float, down: float) -> Coverage:
    """Return a broad pen's edge, as a kernel to dilate with."""
    x, y = round(across / 2), round(down / 2)
    kernel = np.zeros((2 * abs(y) + 1, 2 * abs(x) + 1), np.uint8)
    return cv2.line(kernel, (abs(x) - x, abs(y) - y), (abs(x) + x, abs(y) + y), (1,))


def _one_bitmap_a_letter(run: Run) -> Run:
    roles = bytes(role for role in run.structure.roles if role != NOTHING)
    return run._replace(structure=run.structure._replace(roles=roles))

"""Inks pen strokes: those of a single letter, or a line's, whose letters are then painted and boxed as glyphs are."""

import math

import cv2
import numpy as np

from datagen.core.arrays import Boxes, Coverage, Points
from datagen.core.limits import check_image_size
from datagen.rendering.hand import pen_loops
from datagen.rendering.hand.strokes import Writing
from datagen.rendering.typeset.bitmap import Joined, joined, parted
from datagen.rendering.typeset.glyph_loops import trim
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.run import Run
from datagen.rendering.typeset.structure import NOTHING

_SHIFT = 4  # OpenCV draws at sixteenths of a pixel
# Its pens are whole pixels wide, so one that is thinner than this is drawn large and reduced.
_FINE_PEN = 8
_BOLD = 1.5  # times the pen


def ink_strokes(strokes: list[Points], pen: float, margin: int) -> tuple[Coverage, list[Points]]:
    """Return coverage with `margin` pixels of paper around the ink, and the strokes in its continuous pixels."""
    points = np.concatenate(strokes)
    corner = np.floor(points.min(axis=0) - pen / 2 - 1)
    width, height = np.ceil(points.max(axis=0) + pen / 2 + 1 - corner).astype(int).tolist()
    check_image_size(width + 2 * margin, height + 2 * margin)
    scale = math.ceil(_FINE_PEN / pen)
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
    pixels, boxes = _bitmaps(writing, float(pen), nib)
    if any(style.bold for style in line.styles):
        starts = [offset + start for offset, run in line.runs for start, _ in run.structure.letters]
        bold = np.array([line.styles[start].bold for start in starts])
        heavy, heavy_boxes = _bitmaps(writing, pen * _BOLD, nib)
        choices = zip(parted(pixels, boxes), parted(heavy, heavy_boxes), bold.tolist(), strict=True)
        pixels = joined(pair[is_bold] for *pair, is_bold in choices)
        boxes[bold] = heavy_boxes[bold]
    written = line.redrawn(pixels, boxes)
    written.runs, written.handwritten = [(offset, _one_bitmap_a_letter(run)) for offset, run in line.runs], True
    return written


def _bitmaps(writing: Writing, pen: float, nib: tuple[float, float]) -> tuple[Joined, Boxes]:
    # One pixel more than the pen reaches, for what rounding adds.
    across, down = (pen_loops.pen_reach(pen, float(part)) + 1 for part in nib)
    boxes = pen_loops.letter_boxes(writing.points, writing.strokes[writing.letters], across, down)
    check_image_size(*(boxes[:, 2:] - boxes[:, :2]).max(axis=0).tolist())
    pixels = pen_loops.inked(*writing, boxes, pen, float(nib[0]), float(nib[1]))
    return pixels[: trim(pixels, boxes)], boxes


def _one_bitmap_a_letter(run: Run) -> Run:
    if NOTHING not in run.structure.roles:
        return run
    return run._replace(structure=run.structure._replace(roles=run.structure.roles.replace(bytes([NOTHING]), b"")))

"""The compiled loops over glyphs, against OpenCV."""

import cv2
import numpy as np
import pytest

from datagen.rendering.canvas.geometry_loops import edge_points, hull_points, transformed
from datagen.rendering.hand.ink import written_with_pen
from datagen.rendering.hand.strokes import Writing
from datagen.rendering.typeset.bitmap import FAINT, parted


@pytest.mark.parametrize("outline", [edge_points, hull_points])
def test_an_outline_has_the_hull_of_the_visible_ink(line, outline):
    points, starts = outline(line.pixels, line.glyph_boxes)
    bitmaps = parted(line.pixels, line.glyph_boxes)
    for bitmap, box, own in zip(bitmaps, line.glyph_boxes, np.split(points, starts[1:]), strict=True):
        pixels = np.argwhere(bitmap >= FAINT)[:, ::-1] + box[:2] + 0.5
        found, expected = (sorted(cv2.convexHull(np.float32(each)).reshape(-1, 2).tolist()) for each in (own, pixels))
        assert found == expected


def test_glyphs_are_moved_as_a_warp_would_move_them(line):
    matrix = np.array([[1.1, -0.3, 4.3], [0.2, 0.9, -2.6]])
    pixels, boxes = transformed(line.pixels, line.glyph_boxes, np.tile(matrix, (len(line.glyph_boxes), 1, 1)))
    bitmaps = parted(line.pixels, line.glyph_boxes), parted(pixels, boxes)
    for old, new, old_box, new_box in zip(*bitmaps, line.glyph_boxes, boxes, strict=True):
        shift = matrix @ (*(old_box[:2] + 0.5), 1) - (new_box[:2] + 0.5)
        expected = cv2.warpAffine(old, np.column_stack([matrix[:, :2], shift]), new.shape[::-1])
        assert np.abs(new - expected.astype(int)).max() <= 8  # OpenCV 4 samples at 32nds of a pixel


@pytest.mark.parametrize(("pen", "nib"), [(1.5, (0, 0)), (9, (0, 0)), (3, (4, -6))])
def test_a_stroke_covers_the_area_that_its_pen_sweeps(line, pen, nib):
    count, (across, down) = line.letter_count, (80, 35)
    points = np.tile([[0.3, 0.6], [0.3 + across, 0.6 + down]], (count, 1))
    written = written_with_pen(line, Writing(points, 2 * np.arange(count), np.arange(count)), pen, nib)
    area = abs(across * nib[1] - down * nib[0]) + pen * (np.hypot(across, down) + np.hypot(*nib)) + np.pi * pen**2 / 4
    assert written.pixels_of([0]).sum() / 255 == pytest.approx(area, rel=0.1)

"""A leaf with an outline of its own, on a backdrop."""

import cv2
import numpy as np
import pytest

from datagen import Recipe, Sheet
from datagen.degrade.parameters import ParameterDraws
from datagen.degrade.pipeline import Degradation
from datagen.rendering.canvas.backdrop import outline_record
from datagen.rendering.canvas.compositing import composite
from datagen.rendering.canvas.leaf import Leaf

OUTLINE = np.array([(60, 20), (260, 24), (280, 60), (255, 150), (280, 370), (60, 380)], float)


@pytest.mark.parametrize("names", ["", "rotation", "curl perspective"])
def test_the_paper_ends_at_its_recorded_outline_and_the_binding_moves_with_it(names):
    sheet = Sheet(np.zeros((400, 300), np.uint8), 2, (60, 20, 280, 380))
    Leaf(OUTLINE, (20,), [((30, 20, 70, 380), np.full((2, 2), 110, np.uint8))]).paint(sheet)
    tables = [{"name": name, **({"angle": 9} if name == "rotation" else {})} for name in names.split()]
    Degradation(ParameterDraws(Recipe(kind="pages", effects=tables).all_effects()), (0,)).apply_to_ink(sheet)
    composite(sheet)
    inside = cv2.fillPoly(np.zeros(sheet.shape, np.uint8), [np.array(outline_record(sheet, OUTLINE), np.int32)], 1)
    near = np.ones((5, 5), np.uint8)
    assert (sheet.image[cv2.erode(inside, near) == 1] > 200).all()
    assert (sheet.image[cv2.dilate(inside, near) == 0] <= 120).all()
    for (x, y), level in zip(sheet.move(np.array([(42.0, 200), (15, 200)])).astype(int), (110, 20), strict=True):
        assert sheet.image[y, x] == level

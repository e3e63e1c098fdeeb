"""Thermal and dot-matrix print keep the dots, and the presets give them only to receipts."""

import cv2
import numpy as np
import pytest

from datagen import Recipe, Samples
from tests.degrade.test_legibility import SIZES, erased

PRINTERS = ["thermal", "dot_matrix"]
HARSHEST = [{"name": "thermal", "streaks": 20, "fading": 0.6}, {"name": "dot_matrix", "gaps": 1, "pitch": 1.5}]
SMALL = {"kind": "pages", "dpi": 60, "paper": "70x90", "fonts": "noto-naskh-arabic"}


@pytest.mark.parametrize(("size", "dpi"), SIZES[:-1])
@pytest.mark.parametrize("effect", HARSHEST, ids=PRINTERS)
def test_every_dot_and_zero_survives(draw, effect, size, dpi):
    assert not erased(draw, [effect], sizes=size, dpi=dpi)


def test_pins_break_a_stroke_into_spots(draw):
    def pieces(*effects):
        ((sample, _),) = draw("سلسلة", effects, fonts="noto-naskh-arabic", sizes=40)
        return cv2.connectedComponents(np.uint8(sample.image < 128), connectivity=4)[0]

    assert pieces({"name": "dot_matrix", "gaps": 1, "pitch": 1}) > 5 * pieces()


def test_a_preset_prints_some_receipts_and_no_other_page():
    recipe = Recipe(layout="receipt,receipt,poetry", degrade="scan", count=15, **SMALL)
    records = [sample.truth for sample in Samples(recipe)]
    seen = {(each["layout"], *(name for name in PRINTERS if each["effects"][name]["applied"])) for each in records}
    assert seen == {("poetry",), ("receipt",), ("receipt", "thermal"), ("receipt", "dot_matrix")}
    assert Recipe(**recipe.settings()).all_effects() == recipe.all_effects()
    assert not Recipe(layout="receipt", degrade="none", **SMALL).all_effects()

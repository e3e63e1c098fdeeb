"""Handwriting's own letter shapes."""

import unicodedata

import numpy as np
import pytest

from datagen.arabic.labels import BASIC_LETTERS, forms_of
from datagen.rendering.hand import template as column
from datagen.rendering.hand.allographs import allograph, pieces_of
from tests.pixels import draw_lines

# From the alphabet, not from our tables. Dots below count as negative.
DOTS = {"ب": -1, "ت": 2, "ث": 3, "ج": -1, "خ": 1, "ذ": 1, "ز": 1, "ش": 3, "ض": 1, "ظ": 1, "غ": 1, "ف": 1, "ق": 2}
DOTS |= {"ن": 1, "ي": -2, "ة": 2, "پ": -3, "چ": -3, "ژ": 3}


def shapes(text, form):
    """Yield the letter in each of its paths."""
    rng = np.random.default_rng(0)
    for place in np.linspace(0, 0.99, 10):
        yield allograph(text, form, np.full((1, 2), place), False, False, rng)


@pytest.mark.parametrize("letter", BASIC_LETTERS + "ةىپچژ")
def test_each_shape_has_its_letters_dots_on_their_side_and_clear_of_its_body(letter):
    for form in forms_of(letter):
        for shape in shapes(letter, form):
            dots = shape.points[shape.points[:, column.DRAG] > 0, column.PLACE]
            assert len(dots) == abs(DOTS.get(letter, 0)), form
            if len(dots):
                assert np.sign(shape.body[:, 1].mean() - dots[:, 1].mean()) == np.sign(DOTS[letter]), form
                assert np.linalg.norm(dots[:, None] - shape.body, axis=2).min() > 0.04, form


@pytest.mark.parametrize("text", ["أ", "إ", "آ", "ؤ", "ئ", "لأ", "لإ", "لآ"])
def test_a_hamza_or_madda_is_one_more_stroke_on_its_side(text):
    plain = text[:-1] + unicodedata.normalize("NFD", text[-1])[0].replace("ي", "ى")
    for marked, bare in zip(shapes(text, "fina"), shapes(plain, "fina"), strict=True):
        starts = np.flatnonzero(marked.points[:, column.STARTS_STROKE])
        assert len(starts) == bare.points[:, column.STARTS_STROKE].sum() + 1
        assert (marked.points[starts[-1] :, 1].mean() > marked.body[:, 1].mean()) == ("إ" in text)


def test_a_ligature_is_its_letters_and_an_unknown_letter_has_no_shape():
    assert [piece[3] for piece in pieces_of("لله", "isol")] == ["init", "medi", "fina"]
    assert [piece[0] for piece in pieces_of("كلا", "fina")] == ["ك", "لا"]
    assert not any(pieces_of(text, "isol") for text in ("گ", "7", "لگ", ""))


def test_the_font_gives_the_shapes_only_where_allographs_are_off_or_a_letter_has_marks(tmp_path):
    def shapes_follow_the_font(text, allographs):
        settings = {"hand": "everyday", "writers": 1, "splits": (1, 0, 0), "sizes": 30, "allographs": allographs}
        fonts = ("noto-naskh-arabic", "noto-kufi-arabic")
        images = [draw_lines(tmp_path, text, fonts=font, **settings)[0].image for font in fonts]
        first, second = (image.shape[1] / image.shape[0] for image in images)
        return abs(first / second - 1) > 0.04

    assert shapes_follow_the_font("سمعهم", 0)
    assert not shapes_follow_the_font("سمعهم", 1)
    assert shapes_follow_the_font("سَمعهم", 1)

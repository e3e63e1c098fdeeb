"""Every side of every box stands on ink that can be seen."""

import numpy as np
import pytest

from datagen import InputError, Recipe, Samples
from datagen.fonts.finding import bundled_fonts
from datagen.rendering.typeset.face import open_face
from datagen.rendering.typeset.glyph_cache import rasterise
from tests.pixels import PALEST_VISIBLE, assert_boxes_fit, assert_spans_hold, draw_lines, letters_of

STYLES = ("regular", "bold", "slant", "bold-slant")
PLAIN = "ذهب الولد إلى السوق ٢٠٥."
HARD = "مُدَرِّسٌ لا نامه\u200cها (Data) نهـر الله"


@pytest.fixture(scope="module")
def fonts(tmp_path_factory):
    """The bundled families, and one as a user's file, which has no bold of its own."""
    copy = tmp_path_factory.mktemp("font") / "mine.ttf"
    copy.write_bytes(bundled_fonts()["amiri"].path.read_bytes())
    return ["all", str(copy)]


def check(sample, *tolerances):
    assert_boxes_fit(sample, *tolerances)
    for line in sample.truth.get("lines", ()):
        assert_spans_hold(line)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("shaper", ["auto", "harfbuzz"])
@pytest.mark.parametrize("size", [4, 6, 9, 75])
def test_clean_lines_and_glyphs(tmp_path, fonts, style, shaper, size):
    look = {"fonts": fonts, "styles": style, "shaper": shaper, "sizes": size, "dpi": 72}
    for sample in draw_lines(tmp_path, PLAIN, HARD, kashidas=0.5, **look):
        check(sample)
    for sample in Samples(Recipe(kind="glyphs", alphabet="extended", count=60, **look)):
        check(sample)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("settings", [{"rotate": 3}, {"height": 32}, {"effects": [{"name": "elastic"}]}], ids=str)
def test_moved_lines(tmp_path, fonts, style, settings):
    for sample in draw_lines(tmp_path, PLAIN, HARD, fonts=fonts, styles=style, shaper="harfbuzz", **settings):
        check(sample, 150)


@pytest.mark.parametrize("style", STYLES[1:])
def test_a_space_is_in_no_box_and_leaves_no_ink(tmp_path, fonts, style):
    """The reshaper never sees a space, and both shapers draw these letters with the same glyphs."""
    look = {"fonts": [fonts[1], "noto-sans-arabic"], "styles": style, "sizes": 36}
    drawn = (draw_lines(tmp_path, "ورد دار زار", shaper=shaper, **look) for shaper in ("harfbuzz", "reshaper"))
    for shaped, plain in zip(*drawn, strict=True):
        widths = [[each["box"][2] - each["box"][0] for each in letters_of(sample)] for sample in (shaped, plain)]
        assert widths[0] == pytest.approx(widths[1], abs=3)


def test_a_blank_glyph_is_never_given_a_stand_in():
    face = open_face(bundled_fonts()["amiri"], "slant")
    with pytest.raises(InputError, match="draws nothing"):
        rasterise(face, 20, [(face.glyph(" "), 0, 0)])


@pytest.mark.parametrize("settings", [{"height": 8}, {"sizes": 6, "dpi": 72, "rotate": 2}], ids=str)
def test_a_letter_that_resampling_left_pale_is_boxed_on_its_darkest_pixels(tmp_path, settings):
    pale = 0
    for sample in draw_lines(tmp_path, PLAIN, "٠ ، ا . ٠", **settings):
        for letter in letters_of(sample):
            x0, y0, x1, y1 = letter["box"]
            inside = sample.image[y0:y1, x0:x1]
            palest_side = max(side.min() for side in (inside[0], inside[-1], inside[:, 0], inside[:, -1]))
            assert palest_side <= max(PALEST_VISIBLE, inside.min()) < 255
            pale += inside.min() > 191
    assert pale


@pytest.mark.parametrize("em", [0.05, 1, 4])
def test_a_dot_is_seen_at_any_size(em):
    face = open_face(bundled_fonts()["amiri"])
    bitmap = rasterise(face, em, [(face.glyph("."), 10.5, 20.5)])
    assert np.max(bitmap.pixels) >= 255 - PALEST_VISIBLE
    assert abs(bitmap.left - 10) <= 1 and abs(bitmap.top - 20) <= 1

"""The faults that other Arabic generators have, each with its right result."""

import subprocess
import sys

import cv2
import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont, features

from datagen import InputError, Recipe, Samples, render
from datagen.arabic.normalise import clean_line
from datagen.fonts.finding import bundled_fonts
from tests.font_files import ARABIC, cut_down, saved, system_font
from tests.pixels import assert_boxes_fit, assert_spans_hold, draw_lines, left_to_right, letters_of

both_shapers = pytest.mark.parametrize("shaper", ["reshaper", "harfbuzz"])


@pytest.fixture
def draw(tmp_path):
    """Draw a line in each font, and check what must hold for every line."""

    def call(text, **options):
        samples = draw_lines(tmp_path, text, **options)
        assert samples
        for sample in samples:
            assert_boxes_fit(sample)
            assert_spans_hold(sample.truth["lines"][0])
        return samples

    return call


def line_of(sample):
    return sample.truth["lines"][0]


def crop(sample, letter):
    x0, y0, x1, y1 = letter["box"]
    return sample.image[y0:y1, x0:x1]


def pieces_of_ink(sample):
    return cv2.connectedComponents((sample.image < 160).astype(np.uint8))[0] - 1


@both_shapers
def test_the_label_is_the_input(draw, shaper):
    for sample in draw("لا ملاعب", shaper=shaper):
        assert sample.truth["text"] == line_of(sample)["text"] == "لا ملاعب"
        assert sample.truth["shaper"] == shaper
        assert left_to_right(line_of(sample)) == "بعلاملا"


@both_shapers
def test_lam_alef_is_one_entry(draw, shaper):
    for sample in draw("غلاف", shaper=shaper):
        found = [(letter["span"], letter["label"]) for letter in letters_of(sample)]
        assert found == [([0, 1], "ghain.init"), ([1, 3], "lam_alef.fina"), ([3, 4], "feh.isol")]
    for sample in draw("غالف", shaper=shaper):
        assert [letter["label"] for letter in letters_of(sample)] == ["ghain.init", "alef.fina", "lam.init", "feh.fina"]


def test_marks_in_the_label_are_in_the_image(draw):
    for marked, bare in zip(draw("دَرَسَ", sizes=48), draw("درس", sizes=48), strict=True):
        assert (marked.truth["shaper"], bare.truth["shaper"]) == ("harfbuzz", "reshaper")
        assert pieces_of_ink(marked) == pieces_of_ink(bare) + 3


def test_forcing_the_reshaper_on_marks_says_why(draw):
    with pytest.raises(InputError, match="can't place the mark U\\+064E ARABIC FATHA"):
        draw("دَرَسَ", shaper="reshaper")


def test_marks_stack_take_no_width_and_belong_to_their_letter(draw):
    for marked, bare in zip(draw("مُدَرِّسٌ"), draw("مدرس", shaper="harfbuzz"), strict=True):
        assert [letter["span"] for letter in letters_of(marked)] == [[0, 2], [2, 4], [4, 7], [7, 9]]
        assert abs(marked.image.shape[1] - bare.image.shape[1]) <= 6
        for tall, short in zip(letters_of(marked), letters_of(bare), strict=True):
            assert len(crop(marked, tall)) > len(crop(bare, short)) + 5


def test_yeh_keeps_a_combining_hamza(draw):
    for decomposed, composed in zip(draw("بي\u0654ر"), draw("بئر"), strict=True):
        assert decomposed.truth["text"] == "بئر"
        assert np.array_equal(decomposed.image, composed.image)


@both_shapers
def test_brackets_are_mirrored_in_the_image_only(draw, shaper):
    for sample in draw("قال (نعم) ثم «لا»", shaper=shaper, sizes=48):
        text = sample.truth["text"]
        assert text == "قال (نعم) ثم «لا»"
        for letter in letters_of(sample):
            if (char := text[letter["span"][0]]) in "()«»":
                ink = crop(sample, letter) < 128
                columns = [np.flatnonzero(row).mean() for row in ink if row.any()]
                bulges_right = columns[len(columns) // 2] > (columns[1] + columns[-2]) / 2
                assert bulges_right == (char in "(«")


@both_shapers
@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("غرفة ١٢٣ رقم 456", "456مقر١٢٣ةفرغ"),
        ("٢٠٠٥/١٠/٠٣", "٢٠٠٥/١٠/٠٣"),
        ("عام ٢٠٢٤.", ".٢٠٢٤ماع"),
        ("من Open Data Lab اليوم", "مويلاOpenDataLabنم"),
        ("كتاب abc (def) قلم", "ملقabc(def)باتك"),
        ("PDF ملف جديد", "ديدجفلمPDF"),
    ],
)
def test_digits_and_latin_keep_their_order(draw, shaper, text, shown):
    for sample in draw(text, shaper=shaper, fonts="noto-sans-arabic,noto-naskh-arabic"):
        assert left_to_right(line_of(sample)) == shown
        assert line_of(sample)["direction"] == ("rtl" if " " in text else "ltr")  # the date alone has no letter


@pytest.mark.parametrize("direction", ["ltr", "auto"])
def test_base_direction_is_settable_and_recorded(draw, direction):
    line = line_of(draw("PDF ملف جديد", direction=direction)[0])
    assert (line["direction"], left_to_right(line)) == ("ltr", "PDFديدجفلم")
    assert line["baseline"][0][0] < line["baseline"][1][0]


@both_shapers
def test_zwnj_stays_breaks_the_join_and_has_no_box(draw, shaper):
    for sample, joined in zip(draw("نامه\u200cها", shaper=shaper), draw("نامهها", shaper=shaper), strict=True):
        assert sample.truth["text"] == "نامه\u200cها"
        assert [paw["span"] for paw in line_of(sample)["paws"]] == [[0, 2], [2, 4], [5, 7]]
        assert not any(4 in range(*letter["span"]) for letter in letters_of(sample))
        assert pieces_of_ink(sample) == pieces_of_ink(joined) + 1


@pytest.mark.parametrize("text", ["ٹھنڈی ہوا", "ڕێگا"])
def test_urdu_and_kurdish_letters_join(draw, text):
    for sample in draw(text, sizes=48, masks=True):
        _, pieces = cv2.connectedComponents((sample.image < 160).astype(np.uint8))
        letters = letters_of(sample)
        joins = [number for number, letter in enumerate(letters, 1) if letter["label"].endswith(("init", "medi"))]
        assert len(joins) >= 2
        for number in joins:
            assert (set(pieces[sample.mask == number]) & set(pieces[sample.mask == number + 1])) - {0}


def test_a_missing_character_falls_back_or_is_skipped_or_is_an_error(tmp_path, draw):
    font = saved(cut_down(ARABIC), tmp_path / "arabic-only.ttf")
    (sample,) = draw("ملف PDF", fonts=font)
    assert (sample.truth["font"], sample.truth["fallback"]) == ("arabic-only", "noto-naskh-arabic")
    assert draw("ملف PDF", fonts=font, fallback="amiri")[0].truth["fallback"] == "amiri"

    (tmp_path / "three.txt").write_text("ملف PDF\nملف جديد\nملف 漢", "utf-8")
    options = {"kind": "lines", "text": tmp_path / "three.txt", "fonts": font}
    skipping = render(Recipe(**options, missing="skip"), tmp_path / "skip")
    assert [record["text"] for record in skipping.records()] == ["ملف جديد"]
    assert sum(skipping.manifest["skipped"].values()) == 2
    (reason,) = render(Recipe(**options), tmp_path / "fallback").manifest["skipped"]
    assert "U+6F22" in reason
    with pytest.raises(InputError, match="lacks U\\+0044"):
        Samples(Recipe(**options, missing="error"))


def test_a_font_without_presentation_forms_goes_through_harfbuzz(tmp_path, draw):
    font = saved(cut_down(ARABIC), tmp_path / "no-forms.ttf")
    (sample,) = draw("بسم الحق", fonts=font)
    assert sample.truth["shaper"] == "harfbuzz"
    assert np.array_equal(sample.image, draw("بسم الحق", fonts="noto-naskh-arabic", shaper="harfbuzz")[0].image)
    with pytest.raises(InputError, match=r"no \w+ presentation form of U\+06"):
        draw("بسم الحق", fonts=font, shaper="reshaper")


def test_no_ink_is_clipped_at_margin_zero(draw):
    for tight, loose in zip(draw("تَحَجَّجَ", margin=0), draw("تَحَجَّجَ", margin=40), strict=True):
        assert np.array_equal(np.pad(tight.image, 40, constant_values=255), loose.image)


@both_shapers
def test_kashidas_are_drawn_boxed_and_not_in_the_label(tmp_path, shaper):
    (tmp_path / "text.txt").write_text("نهر طويل " * 40, "utf-8")
    options = {"kind": "pages", "text": tmp_path / "text.txt", "count": 5, "sizes": 23, "degrade": "none"}
    options.update(shaper=shaper, paper="a5")
    for page, plain in zip(Samples(Recipe(**options, align="kashida")), Samples(Recipe(**options)), strict=True):
        assert page.truth["text"] == plain.truth["text"] and "ـ" not in page.truth["text"]
        assert [letter["span"] for letter in letters_of(page)] == [letter["span"] for letter in letters_of(plain)]
        assert (255 - page.image).sum() > (255 - plain.image).sum()
        assert_boxes_fit(page)
        lefts = [line["box"][0] for line in page.truth["lines"][:-1]]
        assert max(lefts) - min(lefts) <= 8


def test_the_right_column_is_first_and_last_lines_are_flush_right():
    page = Samples(Recipe(kind="pages", columns=2, align="spaces", sizes=12, degrade="none"))[0].truth
    on_the_right = [line["box"][0] > page["width"] / 2 for line in page["lines"]]
    assert on_the_right == sorted(on_the_right, reverse=True) and len(set(on_the_right)) == 2
    paragraphs = [region for region in page["regions"] if len(region["lines"]) > 2]
    assert paragraphs
    for region in paragraphs:
        assert region["box"][2] - page["lines"][region["lines"][-1]]["box"][2] <= 4


def test_drawing_uses_neither_fribidi_nor_pillow():
    script = """
import pathlib, sys
sys.modules["PIL"] = None
from datagen import Recipe, Samples
for shaper in ("reshaper", "harfbuzz"):
    assert Samples(Recipe(kind="lines", shaper=shaper))[0].image.min() < 128
maps = pathlib.Path("/proc/self/maps")
assert not maps.exists() or "fribidi" not in maps.read_text()
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.skipif(not features.check("raqm"), reason="needs Pillow's Raqm layout, which needs FriBiDi")
@pytest.mark.parametrize(
    "font", [*list(bundled_fonts())[::2], "Scheherazade-Regular.ttf", "Lateef*Reg*.ttf", "NotoNastaliqUrdu-Regular.ttf"]
)
def test_harfbuzz_output_matches_raqm(draw, font):
    path = bundled_fonts()[font].path if font in bundled_fonts() else system_font(font)
    texts = ["مُدَرِّسٌ يَحْمِلُ الْكِتَابَ", "لا ملاعب في المجتمع", "ٹھنڈی ہوا چل رہی"]
    texts += ["قال (نعم) في Open Data غرفة ١٢٣."] * (font in bundled_fonts())
    for text in texts:
        (sample,) = draw(text, fonts=path, shaper="harfbuzz", sizes=96, dpi=72, margin=0)
        canvas = Image.new("L", (3000, 600))
        ImageDraw.Draw(canvas).text((100, 400), text, 255, ImageFont.truetype(path, 96), "ls", direction="rtl")
        theirs = np.asarray(canvas.crop(canvas.getbbox()))
        assert np.abs(np.subtract(theirs.shape, sample.image.shape)).max() <= 5, text
        ours = cv2.resize(255 - sample.image, theirs.shape[::-1])
        # Raqm's glyphs are hinted and on whole pixels, so each side's ink must only lie near the other's.
        for ink, other in ((ours, theirs), (theirs, ours)):
            assert (cv2.dilate(other, np.ones((7, 7)))[ink > 128] > 64).mean() > 0.995, text


def test_kashidas_in_a_font_whose_tatweel_is_blank_until_shaped(draw):
    font = system_font("Amiri-Regular.ttf")
    (stretched,), (plain,) = draw("نهر طويل", fonts=font, kashidas=1), draw("نهر طويل", fonts=font)
    assert stretched.image.shape[1] > plain.image.shape[1]


def test_nastaliq_is_never_set_flat(draw):
    (sample,) = draw("سبھی محبت", fonts=system_font("NotoNastaliqUrdu-Regular.ttf"))
    assert sample.truth["shaper"] == "harfbuzz"


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.text("ابتحسعلمهويىءأآةکگیےـ\u064e\u0651\u0654\u200c\u200d  .،()١٢fiA1-\u0301", min_size=1, max_size=14),
    st.sampled_from([3, 7, 20]),
    st.sampled_from(["regular", "bold-slant"]),
)
@example("\u064eب الله لَّا", 20, "regular")
def test_any_text_gets_whole_truth(tmp_path, text, size, style):
    text = clean_line(f"{text} ب")
    for sample in draw_lines(tmp_path, text, sizes=size, styles=style, kashidas=0.5, masks=True):
        assert sample.truth["text"] == text
        assert_spans_hold(line_of(sample))
        assert_boxes_fit(sample)
        assert np.array_equal(sample.mask > 0, sample.image < 255)

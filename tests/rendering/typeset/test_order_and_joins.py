"""Bidi controls, signs that hold their digits, and letters that presentation forms get wrong."""

import unicodedata

import cv2
import numpy as np
import pytest
import regex
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont

from datagen import InputError, Recipe, Samples, render
from datagen.arabic import bidi
from datagen.arabic.controls import balanced, clean_keeping_order, clean_with_levels, drawn_order, without_controls
from datagen.arabic.joining import ALEFS, LAMS
from datagen.arabic.normalise import BIDI_CONTROLS, clean_line, strip_marks
from datagen.dataset import preview
from datagen.fonts.font import bundled_fonts
from datagen.rendering.canvas.paint import paint
from tests.pixels import assert_boxes_fit, assert_spans_hold, draw_lines, left_to_right, letters_of

LRM, RLM, LRE, PDF, LRO, RLO, LRI, FSI, PDI = "\u200e\u200f\u202a\u202c\u202d\u202e\u2066\u2068\u2069"
ORDERED = {
    f"رقم {LRE}+20 100 555{PDF} معي": "يعم+20100555مقر",
    f"رقم {LRI} +20 100 555 {PDI} معي": "يعم+20100555مقر",
    f"لغة C++{LRM} مرنة": "ةنرمC++ةغل",
    f"{LRO}٤١ ٢٣ ٥٦{PDF}": "٤١٢٣٥٦",
    f"نص {FSI}ab cd!{PDI} هنا": "انهabcd!صن",
    f"ab{RLM} cd نص": "صنcdab",
    f"نص {RLO}abc{PDF}": "cbaصن",
}


@pytest.mark.parametrize("shaper", ["auto", "harfbuzz"])
@pytest.mark.parametrize("source", ORDERED, ids=range(len(ORDERED)))
def test_controls_decide_the_order_and_stay_out_of_the_label(tmp_path, source, shaper):
    (sample,) = draw_lines(tmp_path, source, fonts="noto-sans-arabic", shaper=shaper, sizes=48, dpi=72, margin=0)
    (line,) = sample.truth["lines"]
    assert sample.truth["text"] == line["text"] == clean_line(source)
    assert left_to_right(line) == ORDERED[source]
    assert "".join(line["text"][at] for at in drawn_order(line)).replace(" ", "") == ORDERED[source]
    assert_boxes_fit(sample)
    assert_spans_hold(line)

    canvas, font = Image.new("L", (1500, 200)), ImageFont.truetype(bundled_fonts()["noto-sans-arabic"].path, 48)
    one_space = source.replace(f"{LRI} ", LRI).replace(f" {PDI}", PDI)
    ImageDraw.Draw(canvas).text((50, 120), one_space, 255, font, "ls", direction="rtl")
    raqm = np.asarray(canvas.crop(canvas.getbbox()))
    ours = cv2.resize(255 - sample.image, raqm.shape[::-1])
    assert (cv2.dilate(raqm, np.ones((7, 7)))[ours > 128] > 64).mean() > 0.97


def test_arabic_that_an_override_turns_round_is_skipped(tmp_path):
    (kept,) = draw_lines(tmp_path, f"{LRO}سلام{PDF} ١", "سطر", fonts="amiri")
    assert kept.truth["text"] == "سطر"


def test_controls_that_change_nothing_change_no_sample(tmp_path):
    (marked,), (plain,) = (
        draw_lines(tmp_path, f"{RLM}قال{RLM} نعم.{RLM}", fonts="amiri"),
        draw_lines(tmp_path, "قال نعم.", fonts="amiri"),
    )
    assert marked.truth == plain.truth


@pytest.mark.parametrize(
    "settings", [{"kind": "lines", "max_width": 300, "kashidas": 1}, {"kind": "pages", "paper": "60x90"}]
)
def test_an_embedding_holds_across_line_breaks(tmp_path, settings):
    numbers = " ".join(map(str, range(10, 40)))
    (tmp_path / "text.txt").write_text(f"الأرقام {LRE}{numbers}{PDF} جميعها", "utf-8")
    recipe = Recipe(**settings, text=tmp_path / "text.txt", fonts="amiri", sizes=12, degrade="none")
    samples = Samples(recipe)
    lines = samples[0].truth["lines"] if recipe.kind == "pages" else [sample.truth["lines"][0] for sample in samples]
    assert len(lines) > 2
    for line in lines:
        assert without_controls(line["text"]) == line["text"]
        lefts = [word["box"][0] for word in line["words"] if line["text"][word["span"][0]].isdigit()]
        assert lefts == sorted(lefts)


@given(
    st.text(f"اب \u064e\u0654e\u0301a1٢+(){BIDI_CONTROLS}\u200c\t", max_size=16),
    st.sampled_from(["rtl", "ltr", "auto"]),
)
def test_a_line_with_its_controls_is_the_label_once_they_go(raw, direction):
    line = clean_keeping_order(raw, direction)
    label, levels = clean_with_levels(raw, direction)
    assert without_controls(line) == label == clean_line(raw) == clean_line(label)
    assert levels is None or len(levels) == len(label)
    assert not line or all(map(without_controls, line.split(" ")))
    assert list(balanced([line, "ب"])) == [line, "ب"]


@pytest.mark.parametrize("report", ["", "\n    levels: [\n Level(1),\n]", "\n    levels: [" + "Level(1)," * 10 + "]"])
def test_a_resolver_that_reports_otherwise_fails_loudly(monkeypatch, report):
    monkeypatch.setattr(bidi, "get_display", lambda *_, **__: report)
    bidi._check_resolver.cache_clear()
    with pytest.raises(InputError, match="python-bidi"):
        bidi.embedding_levels("ب (a1) ٢", "rtl")


@pytest.mark.parametrize("sign", "\u06dd\u0600\u0601\u0603\u0604")
def test_a_sign_holds_its_digits_under_auto(tmp_path, sign):
    (auto,), (harfbuzz,) = (
        draw_lines(tmp_path, f"تم {sign}١٢", fonts="amiri", shaper=name) for name in ("auto", "harfbuzz")
    )
    assert np.array_equal(auto.image, harfbuzz.image)
    holder, *digits = (letter["box"] for letter in letters_of(auto)[-3:])
    assert all(holder[0] <= (box[0] + box[2]) / 2 <= holder[2] for box in digits)


@pytest.mark.parametrize("text", ["میںنے", "ںب", "١\u2044٢"])
def test_auto_leaves_to_harfbuzz_what_it_does_not_know(tmp_path, text):
    assert {sample.truth["shaper"] for sample in draw_lines(tmp_path, text)} == {"harfbuzz"}


def test_a_mark_does_not_stand_in_for_a_letter_that_a_ligature_drew(tmp_path):
    for sample in draw_lines(tmp_path, "كَثِيرٌ", "الْعَالَمِينَ", fonts="ibm-plex-sans-arabic"):
        (line,) = sample.truth["lines"]
        assert line["letters"][-1]["box"][3] > line["baseline"][0][1]  # both end in a tail below the baseline
        assert_spans_hold(line)


def test_every_lam_and_alef_are_kept_whole(tmp_path):
    for plain, stretched in zip(*(draw_lines(tmp_path, "ڵا ڷأ", kashidas=chance) for chance in (0, 1)), strict=True):
        assert [letter["span"] for letter in letters_of(stretched)] == [[0, 2], [3, 5]]
        assert np.array_equal(plain.image, stretched.image)


@pytest.mark.parametrize(("group", "letters"), [("Lam", LAMS), ("Alef", ALEFS)])
def test_the_lams_and_alefs_are_unicodes(group, letters):
    assert set(regex.findall(rf"\p{{Joining_Group={group}}}", "".join(map(chr, range(0x600, 0x900))))) == set(letters)


def test_quranic_marks_are_marks_and_hamzas_are_spelling():
    marks = [
        chr(code) for code in (*range(0x600, 0x700), *range(0x8A0, 0x900)) if unicodedata.category(chr(code)) == "Mn"
    ]
    assert strip_marks("".join(marks)) == "\u0653\u0654\u0655\u065f"
    assert strip_marks("لَهُۥ ٱلۡحَمۡدُۖ ۝١") == "له ٱلحمد ۝١"


def test_the_preview_writes_a_label_in_the_order_of_its_image(tmp_path, monkeypatch):
    (tmp_path / "text.txt").write_text(f"لغة C++{LRM} مرنة", "utf-8")
    dataset = render(Recipe(kind="lines", text=tmp_path / "text.txt", fonts="amiri"), tmp_path, jobs=1)
    captions = []
    monkeypatch.setattr(
        preview, "paint", lambda lines, *more, **named: captions.extend(lines) or paint(lines, *more, **named)
    )
    preview.write_preview(dataset.path)
    (caption,) = captions
    assert "".join(caption.text[at] for at in bidi.visual_order(caption.levels)) == "ةنرم C++ ةغل"

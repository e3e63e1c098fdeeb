"""Styles within a line: their marks, joining across them, and the pixels that they colour."""

import json

import cv2
import lxml.html
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datagen import Recipe, Samples
from datagen.arabic.controls import without_controls
from datagen.fonts.font import bundled_fonts
from datagen.rendering.canvas.compositing import composite
from datagen.rendering.canvas.paint import paint
from datagen.rendering.typeset.bitmap import parted
from datagen.rendering.typeset.inline_styles import (
    LOWERED,
    PLAIN,
    RAISED,
    InlineStyle,
    join_styles,
    keeping_styles,
    split_styles,
    styled,
)
from datagen.rendering.typeset.line import set_line
from datagen.rendering.typeset.typesetter import Typesetter
from datagen.rendering.typeset.wrap import wrap

FONTS = bundled_fonts()
REGULAR = [name for name in FONTS if not name.endswith("-bold")]
RED, BOLD = (200, 0, 0), InlineStyle(bold=True)
STYLES = st.sampled_from([PLAIN, BOLD, InlineStyle(italic=True, colour=RED), InlineStyle(shift=LOWERED, font="خط")])


def setter(name="noto-naskh-arabic"):
    return Typesetter(FONTS[name], other_fonts=tuple(FONTS.values()))


def letters(line):
    return [
        (offset + start, offset + end, label)
        for offset, run in line.runs
        for (start, end), label in zip(run.structure.letters, run.labels, strict=True)
    ]


def paws(line):
    return [(offset + start, offset + end) for offset, run in line.runs for start, end in run.structure.paws]


def blobs(line):
    return cv2.connectedComponents((paint([line], 3).coverage > 100).astype(np.uint8))[0]


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(st.tuples(st.sampled_from("سلامبدَّa1، "), STYLES), min_size=1, max_size=12))
def test_styles_change_no_letter_form_or_sub_word(characters):
    characters = [("ب", PLAIN), *characters, ("ب", BOLD)]
    plain = "".join(char for char, _ in characters)
    if "  " in plain or setter().missing(plain):
        return
    text = join_styles(plain, [style for _, style in characters])
    assert without_controls(text) == plain
    assert split_styles(text)[1] == [PLAIN if char == " " else style for char, style in characters]
    line, usual = set_line(setter(), text, 20), set_line(setter(), plain, 20)
    assert (line.text, line.levels, line.words) == (usual.text, usual.levels, usual.words)
    assert letters(line) == letters(usual) and paws(line) == paws(usual)


@pytest.mark.parametrize("font", REGULAR)
@pytest.mark.parametrize("style", [{"bold": True}, {"italic": True}, {"font": "amiri"}, {"shift": RAISED}])
def test_ink_stays_joined_where_the_style_changes(font, style):
    mixed = set_line(setter(font), f"مس{styled('تطع', **style)}مس", 60)
    assert blobs(mixed) <= blobs(set_line(setter(font), "مستطعمس", 60))


def test_a_lam_alef_keeps_the_style_of_its_lam():
    line = set_line(setter(), f"{styled('سل', bold=True)}ام", 20)
    assert [style.bold for style in line.styles] == [True, True, True, False]
    assert letters(line) == letters(set_line(setter(), "سلام", 20))


def test_letters_stand_where_chromium_puts_them(tmp_path, browser):
    parts = ["مس", "تشف", "ى ", "abc 12", " ك", "تَبَ", "ه (", "درس", ")"]  # every other one is bold
    faces = "".join(
        f"@font-face {{font-family: f; font-weight: {weight}; src: url({FONTS[name].path.as_uri()})}}"
        for weight, name in ((400, "noto-sans-arabic"), (700, "noto-sans-arabic-bold"))
    )
    spans = "".join(f"<b>{part}</b>" if at % 2 else f"<span>{part}</span>" for at, part in enumerate(parts))
    (tmp_path / "a.html").write_text(
        f'<!doctype html><meta charset="utf-8"><style>{faces}</style>'
        f'<p dir="rtl" style="font: 100px f; position: absolute; left: 0; white-space: nowrap">{spans}</p><script>'
        "onload = () => document.body.textContent = JSON.stringify([...document.querySelectorAll('b')]"
        ".map(each => each.getBoundingClientRect()).map(box => [box.left, box.right]))</script>",
        "utf-8",
    )
    theirs = json.loads(lxml.html.fromstring(browser(tmp_path / "a.html")).body.text_content())
    text = "".join(styled(part, bold=bool(at % 2)) for at, part in enumerate(parts))
    line = set_line(setter("noto-sans-arabic"), text, 100)
    roles = np.frombuffer(b"".join(run.structure.roles for _, run in line.runs), np.uint8)
    starts = np.array([start for start, _, _ in letters(line)])[(roles > 0).cumsum() - 1]
    ends = np.cumsum([len(part) for part in parts])
    for (left, right), start, end in zip(theirs, ends[::2], ends[1::2], strict=False):
        ink = line.glyph_boxes[(start <= starts) & (starts < end)]
        assert (ink[:, 0].min(), ink[:, 2].max()) == pytest.approx((left, right), abs=9)
    assert len(theirs) == 4


def test_only_the_letters_own_ink_takes_its_colour():
    # The tail of the reh runs under the box of the red letters.
    line = set_line(setter("amiri"), f"ور{styled('كر', colour=RED)}كر", 60)
    red, others = (paint([set_line(setter("amiri"), "وركركر", 60)], 3).coverage * 0 for _ in range(2))
    sheet = paint([line], 3, paper_colour=(255, 255, 255))
    roles = np.frombuffer(b"".join(run.structure.roles for _, run in line.runs), np.uint8)
    bitmaps = parted(line.pixels, line.glyph_boxes)
    for letter, bitmap, box in zip((roles > 0).cumsum(), bitmaps, line.glyph_boxes, strict=True):
        x0, y0, x1, y1 = box + (line.x, line.y) * 2
        (red if letter in (3, 4) else others)[y0:y1, x0:x1] |= bitmap
    composite(sheet)
    assert (sheet.image[(red == 255) & (others == 0)] == RED).all()
    assert (sheet.image[(others == 255) & (red == 0)] == 0).all()


def test_an_underline_and_a_highlight_are_no_letters_ink():
    plain = set_line(setter(), "باب درس", 40)
    marked = set_line(setter(), styled("باب درس", underline=True, highlight=(255, 255, 0)), 40)
    assert np.array_equal(marked.glyph_boxes, plain.glyph_boxes)
    sheet = paint([marked], 3)
    assert sheet.coverage.sum() == paint([plain], 3).coverage.sum()
    assert sheet.rules.any(axis=0).sum() >= marked.ink[2] - marked.ink[0] - 2  # under the space too


def test_styles_survive_wrapping_and_changes():
    text = f"اتصل {styled('+966 50 123 4567', bold=True)} أو {styled('ب' * 40, bold=True)}"
    lines = [split_styles(line) for line in wrap(setter(), text.split(" "), 4, 0.3)]
    bold = "".join(char for plain, styles in lines for char, style in zip(plain, styles, strict=True) if style.bold)
    assert len(lines) > 3 and without_controls(bold) == "+966501234567" + "ب" * 40
    text = f"حذف و{styled('كتب', bold=True)} درس"
    changed = keeping_styles(lambda plain: plain[4:].replace("ت", "تَ") + " (1)", text)
    assert changed == f"و{styled('كتَب', bold=True)} درس (1)"


@pytest.mark.parametrize(
    "options", [{"kind": "words", "colour": True}, {"kind": "lines"}, {"kind": "lines", "hand": "everyday"}]
)
def test_emphasis_styles_words_and_lines_and_leaves_their_text(options):
    plain, marked = (list(Samples(Recipe(count=8, sizes=12, emphasis=chance, **options))) for chance in (0, 1))
    assert [each.truth["text"] for each in marked] == [each.truth["text"] for each in plain]
    counts = [
        sum(any("style" in word for word in each.truth["lines"][0]["words"]) for each in samples)
        for samples in (plain, marked)
    ]
    assert counts[0] == 0 and counts[1] >= 6
    assert all(each.truth["lines"][0].get("handwritten", False) == ("hand" in options) for each in marked)

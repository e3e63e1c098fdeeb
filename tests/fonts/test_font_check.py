"""Fonts whose character map promises what they don't draw. Most are bundled fonts, damaged here."""

import os
import re
import shutil

import cv2
import numpy as np
import pytest
from fontTools.feaLib.builder import addOpenTypeFeaturesFromString
from fontTools.pens.ttGlyphPen import TTGlyphPen

from datagen import Dataset, InputError, Recipe, Samples, describe_fonts, render
from datagen.fonts.finding import find_fonts
from datagen.rendering.typeset.face import open_face
from datagen.rendering.typeset.run import shape_run
from tests.font_files import ARABIC, LATIN, cut_down, saved, system_font
from tests.pixels import assert_boxes_fit, draw_lines, letters_of

STYLES = ["regular", "bold", "slant", "bold-slant"]


def font_with(folder, change, font_id="noto-naskh-arabic"):
    font = cut_down([*ARABIC, *LATIN, *range(0x6F0, 0x6FA), *range(0xFE80, 0xFEFD)], font_id)
    change(font, {chr(code): name for code, name in font.getBestCmap().items()})
    return saved(font, folder / "own.ttf")


def blank(char):
    return lambda font, names: font["glyf"].__setitem__(names[char], TTGlyphPen(None).glyph())


def remapped(chars, to):
    def change(font, names):
        for table in font["cmap"].tables:
            table.cmap.update({ord(char): names.get(other, other) for char, other in zip(chars, to, strict=True)})

    return change


def without(*tables):
    def change(font, names):
        for tag in tables:
            del font[tag]

    return change


def unjoined(font, names):
    del font["GSUB"]
    for table in font["cmap"].tables:
        table.cmap = {code: name for code, name in table.cmap.items() if code < 0xFB00}


def mark_on_the_baseline(font, names):
    font["GPOS"].table.FeatureList.FeatureRecord.clear()
    addOpenTypeFeaturesFromString(font, f"feature mark {{ pos {names['ب']} <0 0 0 0>; }} mark;", tables=["GPOS"])
    pen = TTGlyphPen(None)
    for at, point in enumerate([(150, 25), (150, 65), (230, 65), (230, 25)]):
        (pen.lineTo if at else pen.moveTo)(point)
    pen.closePath()
    font["glyf"][names["\u064f"]] = pen.glyph()
    font["hmtx"][names["\u064f"]] = (0, 150)


def same_pixels(one, other):
    return np.array_equal(one.image, other.image)


FAULTS = {
    "blank digit": (blank("۹"), "سال ۱۹۹۴", "blank"),
    "blank letter": (blank("ء"), "ماء", "blank"),
    "blank mark": (blank("\u064f"), "كُتب", "blank"),
    "box for a sign": (remapped("؟", [".notdef"]), "هل؟", "U+061F"),
    "Arabic digits for European": (remapped("0123456789", "٠١٢٣٤٥٦٧٨٩"), "عام 2047", "an Arabic digit"),
    "European digits for Arabic": (remapped("٠١٢٣٤٥٦٧٨٩", "0123456789"), "عام ٢٠٤٧", "a European digit"),
    "Persian four for Arabic": (remapped("٤", "۴"), "عام ٢٠٤٧", "a Persian digit"),
    "one letter for another": (remapped("ء", "د"), "ماء", "another letter"),
    "Persian digits, with none to compare": (remapped("٤٥٦۴۵۶", "۴۵۶789"), "عام ٢٠٥٧", "a Persian digit"),
    "one digit for another": (remapped("7", "1"), "عام 2047", "another digit"),
    "one mark for another": (remapped("\u064f", "\u064e"), "كُتب", "another mark"),
    "mark lost in its letter": (mark_on_the_baseline, "كتبُ", "U+064F"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_what_a_font_draws_wrongly_is_missing(tmp_path, fault):
    change, text, reason = FAULTS[fault]
    font = font_with(tmp_path, change)
    for style in STYLES:
        (sample,) = draw_lines(tmp_path, text, fonts=font, styles=style)
        assert (sample.truth["text"], sample.truth["fallback"]) == (text, "noto-naskh-arabic")
        assert_boxes_fit(sample)
    (kept,) = draw_lines(tmp_path, text, "سطر سليم", fonts=font, missing="skip")
    assert (kept.truth["text"], kept.truth["fallback"]) == ("سطر سليم", "")
    with pytest.raises(InputError, match=f"own lacks .*{reason.replace('+', '.')}"):
        draw_lines(tmp_path, "سطر سليم", text, fonts=font, missing="error", count=1)


def test_the_sound_font_that_they_were_made_from_passes(tmp_path):
    font = font_with(tmp_path, without())
    texts = {text for _, text, _ in FAULTS.values()}
    assert len(draw_lines(tmp_path, *texts, fonts=font, missing="error")) == len(texts)
    assert describe_fonts(str(font))[0]["faults"] == []


@pytest.mark.parametrize("letter", "\u066f\u06a7\u06aa\u06ba\u06bb\u06bd\u06d1")
def test_only_the_form_that_a_font_lacks_is_missing(tmp_path, letter):
    joined, alone = draw_lines(tmp_path, f"{letter}ا", f"ا{letter}", fonts="ibm-plex-sans-arabic")
    assert letters_of(joined)[0]["label"].endswith(".init")
    assert same_pixels(joined, draw_lines(tmp_path, f"{letter}ا", fonts=joined.truth["fallback"])[0])
    assert alone.truth["fallback"] == ""
    assert draw_lines(tmp_path, f"ا{letter}", fonts="ibm-plex-sans-arabic", missing="error")
    with pytest.raises(InputError, match=f"the initial form of U.{ord(letter):04X}.*drawn as the isolated one"):
        draw_lines(tmp_path, f"{letter}ا", fonts="ibm-plex-sans-arabic", missing="error")


@pytest.mark.parametrize("kind", ["glyphs", "hand"])
def test_single_letters_leave_out_the_classes_that_fail(tmp_path, kind):
    font = font_with(tmp_path, remapped("0123456789", "٠١٢٣٤٥٦٧٨٩"))
    dataset = render(Recipe(kind=kind, fonts=font, alphabet="extended", sizes=20, count=160), tmp_path, jobs=1)
    assert not any(record["text"] in "0123456789" for record in dataset.records())
    assert sum("drawn as an Arabic digit" in reason for reason in dataset.manifest["skipped"]) == 10


def test_a_font_with_random_alternates_shapes_a_word_alike_every_time(tmp_path):
    def randomise(font, names):
        del font["GSUB"]
        choices = " ".join(names[letter] for letter in "ادرو")
        rules = f"languagesystem arab dflt; feature rand {{ sub {names['د']} from [{choices}]; }} rand;"
        addOpenTypeFeaturesFromString(font, rules, tables=["GSUB"])

    (font,) = find_fonts([str(font_with(tmp_path, randomise))], check=False)
    first, second = (shape_run(open_face(font), "د" * 12, True, "harfbuzz").glyphs for _ in range(2))
    assert first == second and len({glyph for glyph, _, _ in first}) > 1


def test_a_font_whose_rules_swap_digits_draws_those_of_the_label(tmp_path):
    def swap(font, names):
        rules = "".join(f"sub {names[a]} by {names[b]};" for a, b in zip("0123456789", "٠١٢٣٤٥٦٧٨٩", strict=True))
        del font["GSUB"]
        languages = "languagesystem DFLT dflt; languagesystem latn dflt; languagesystem arab dflt;"
        addOpenTypeFeaturesFromString(
            font, f"{languages} feature locl {{ script arab; {rules} }} locl;", tables=["GSUB"]
        )

    for font in (font_with(tmp_path, swap), system_font("KacstOne.ttf")):
        european, arabic = draw_lines(tmp_path, "2047", "٢٠٤٧", fonts=font, shaper="harfbuzz", missing="error")
        zeros = [letters_of(sample)[1]["box"] for sample in (european, arabic)]
        assert zeros[0][3] - zeros[0][1] > 2 * (zeros[1][3] - zeros[1][1])


def test_a_presentation_form_that_is_wrong_is_left_to_harfbuzz(tmp_path):
    font = font_with(tmp_path, remapped("\ufecb", "ع"))
    assert [sample.truth["shaper"] for sample in draw_lines(tmp_path, "علم", "قلم", fonts=font)] == [
        "harfbuzz",
        "reshaper",
    ]


def test_a_font_that_does_not_join_is_refused_with_the_reason(tmp_path, run):
    font = font_with(tmp_path, unjoined)
    assert "joined forms fail" in run("datagen", "render", "lines", "--fonts", font, code=2).stderr
    listing = run("datagen", "fonts", font).stdout
    assert "own is refused" in listing
    assert describe_fonts(str(font))[0]["coverage"]["arabic"] < 0.5
    with pytest.raises(InputError, match="Graphite"):
        Samples(Recipe(kind="lines", fonts=system_font("AwamiNastaliq-Regular.ttf")))


def test_fonts_shows_the_verdicts_with_reasons(run):
    listing = run("datagen", "fonts", "ibm-plex-sans-arabic").stdout
    (line,) = (line for line in listing.splitlines() if "drawn as the isolated one" in line)
    assert "U+06BD init/medi" in line


@pytest.mark.parametrize("style", STYLES)
def test_a_blank_glyph_stays_blank_in_every_style(tmp_path, style):
    (sample,) = draw_lines(tmp_path, "سال ۱۹۹۴", fonts=system_font("KacstBook.ttf"), styles=style)
    assert sample.truth["fallback"]
    assert_boxes_fit(sample)


def test_system_is_every_installed_font_that_passes(tmp_path, run):
    installed = tmp_path / "share/fonts"
    installed.mkdir(parents=True)
    shutil.move(font_with(tmp_path, unjoined), installed / "unjoined.ttf")
    shutil.move(font_with(tmp_path, without()), installed / "sound.ttf")
    saved(cut_down(LATIN), installed / "latin.ttf")
    (installed / "empty.ttf").touch()
    places = {name: str(tmp_path / "share") for name in ("XDG_DATA_DIRS", "XDG_DATA_HOME", "HOME")}
    done = run("datagen", "render", "words", "--fonts", "system", "--count", 3, env=os.environ | places)
    assert re.search("skipped 1 fonts? refused by the font check", done.stdout)
    assert {record["font"] for record in Dataset(tmp_path / "data/words").records()} == {"sound"}
    (installed / "sound.ttf").unlink()
    done = run("datagen", "render", "lines", "--fonts", "system", env=os.environ | places, code=2)
    assert "no usable Arabic font is installed" in done.stderr


def test_the_cache_changes_only_speed(tmp_path, run):
    (tmp_path / "text.txt").write_text("ڽاڽي بَاب", "utf-8")
    (tmp_path / "file").touch()

    def digest(cache, out):
        flags = ["--text", "text.txt", "--fonts", "ibm-plex-sans-arabic", "--out", out]
        return run("datagen", "render", "lines", *flags, env={**os.environ, "MASHQ_CACHE": cache}).stdout.split()[-1]

    cold = digest("cache", "cold")
    sizes = {file: file.stat().st_size for file in tmp_path.glob("cache/*/*")}
    assert sizes
    assert digest("cache", "warm") == cold
    assert sizes == {file: file.stat().st_size for file in tmp_path.glob("cache/*/*")}
    for file, size in sizes.items():
        file.write_bytes(file.read_bytes()[: size // 2])
    assert digest("cache", "torn") == digest("file/cache", "unwritable") == cold


def test_thickening_erases_no_contour_that_is_wound_the_other_way(tmp_path):
    def stray_square(font, names):
        pen = TTGlyphPen(font.getGlyphSet())
        font.getGlyphSet()[names["ا"]].draw(pen)
        for at, point in enumerate([(60, 800), (100, 800), (100, 840), (60, 840)]):
            (pen.lineTo if at else pen.moveTo)(point)
        pen.closePath()
        font["glyf"][names["ا"]] = pen.glyph()

    font = font_with(tmp_path, stray_square)
    plain, bold = (draw_lines(tmp_path, "ا", fonts=font, styles=style, sizes=96, margin=0)[0] for style in STYLES[:2])
    assert (bold.image[:20] < 128).sum() >= 0.9 * (plain.image[:20] < 128).sum() > 40


def test_the_ink_of_a_ruled_fonts_space_joins_no_word(tmp_path):
    (tmp_path / "plain").mkdir()
    fonts = font_with(tmp_path, remapped(" ", "_")), font_with(tmp_path / "plain", without())
    ruled, plain = (draw_lines(tmp_path, "رقم", fonts=font, shaper="harfbuzz")[0] for font in fonts)
    assert same_pixels(ruled, plain)


def test_slant_keeps_a_mark_over_its_letter_in_a_font_without_anchors(tmp_path):
    font = system_font("nazli.ttf")

    def mark_and_letter(style):
        (sample,) = draw_lines(tmp_path, "دً", fonts=font, styles=style, sizes=96)
        _, _, stats, centres = cv2.connectedComponentsWithStats((sample.image < 128).astype(np.uint8))
        return centres[1 + stats[1:, cv2.CC_STAT_TOP].argmin()] - centres[1 + stats[1:, cv2.CC_STAT_AREA].argmax()]

    (x, y), (slanted_x, _) = mark_and_letter("regular"), mark_and_letter("slant")
    assert slanted_x == pytest.approx(x - 0.2 * y, abs=1.5)

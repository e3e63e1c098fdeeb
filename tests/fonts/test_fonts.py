import hashlib
import shutil
from collections import Counter

import numpy as np
import pytest
from fontTools.ttLib import TTCollection, TTFont

from datagen import InputError, describe_fonts
from datagen.fonts import font_file, hb_font
from datagen.fonts.finding import bundled_fonts, find_fonts, read_font_file
from tests.font_files import ARABIC, LATIN, cut_down, saved, with_cff_outlines, with_weight_axis
from tests.pixels import assert_boxes_fit, draw_lines, letters_of


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fonts")
    plain = saved(cut_down(ARABIC), folder / "plain.ttf")
    latin = saved(cut_down(LATIN), folder / "latin.ttf")
    saved(with_cff_outlines(TTFont(plain)), folder / "outlines.otf")
    saved(with_weight_axis(TTFont(plain)), folder / "Variable[opsz,wght].ttf")
    for flavour in ("woff", "woff2"):
        font = TTFont(plain)
        font.flavor = flavour
        font.save(folder / f"web.{flavour}")
    collection = TTCollection()
    collection.fonts = [TTFont(latin), TTFont(plain)]
    collection.save(folder / "both.ttc")
    return folder


def image(folder, font, **options):
    (sample,) = draw_lines(folder, "كتاب جديد", fonts=str(font), **options)
    assert_boxes_fit(sample)
    return sample.image.astype(int)


def test_the_registry_is_true_to_the_files():
    assert len(bundled_fonts()) == 10
    for font in bundled_fonts().values():
        assert hashlib.sha256(font.path.read_bytes()).hexdigest() == font.sha256
        assert font.version in TTFont(font.path)["name"].getDebugName(5)
        assert "SIL OPEN FONT LICENSE" in font.path.with_name("OFL.txt").read_text("utf-8")


@pytest.mark.parametrize("name", ["outlines.otf", "web.woff", "web.woff2", "both.ttc", "both.ttc#1"])
def test_every_container_draws_the_same_letters(files, tmp_path, name):
    assert np.abs(image(tmp_path, files / name) - image(tmp_path, files / "plain.ttf")).mean() < 1


def test_a_web_font_is_unpacked_once_and_again_if_its_copy_is_torn(files, tmp_path, monkeypatch):
    monkeypatch.setenv("MASHQ_CACHE", str(tmp_path))
    calls, unpack = [], font_file.unpack_woff
    monkeypatch.setattr(font_file, "unpack_woff", lambda data: calls.append(data) or unpack(data))
    (font,) = read_font_file(files / "web.woff2")

    def glyph_count():
        hb_font._open_blob.cache_clear()
        return hb_font.open_hb_font(font, False).face.glyph_count

    expected = len(TTFont(files / "plain.ttf").getGlyphOrder())
    assert (glyph_count(), glyph_count(), len(calls)) == (expected, expected, 1)
    (kept,) = (tmp_path / "web-fonts").iterdir()
    kept.write_bytes(kept.read_bytes()[:500])
    assert (glyph_count(), glyph_count(), len(calls)) == (expected, expected, 2)
    monkeypatch.setenv("MASHQ_CACHE", str(kept))  # a file, so nothing can be written under it
    assert (glyph_count(), len(calls)) == (expected, 3)


def test_variable_axes_and_bold(files, tmp_path):
    font = files / "Variable[opsz,wght].ttf"
    ink = [(255 - image(tmp_path, f"{font}{axes}")).sum() for axes in ("", "@wght=550", "@wght=700")]
    assert ink == sorted(set(ink))
    assert np.array_equal(image(tmp_path, font, styles="bold"), image(tmp_path, f"{font}@wght=700"))
    for axes, message in (("@wght=900", "400 to 700"), ("@wdth=80", "no axis 'wdth'")):
        with pytest.raises(InputError, match=message):
            find_fonts([f"{font}{axes}"])


def test_bold_is_the_bundled_face_or_else_thickened(files, tmp_path):
    assert np.array_equal(image(tmp_path, "amiri", styles="bold"), image(tmp_path, "amiri-bold"))
    regular, bold = ((255 - image(tmp_path, files / "plain.ttf", styles=style)).sum() for style in ("regular", "bold"))
    assert bold > 1.2 * regular


def test_slant_leans_the_alef(tmp_path):
    (upright,), (slanted,) = (
        draw_lines(tmp_path, "ا", fonts="noto-sans-arabic", styles=s) for s in ("regular", "slant")
    )
    assert slanted.image.shape[1] >= upright.image.shape[1] + 5


def test_glyphs_are_placed_between_pixels(tmp_path):
    (sample,) = draw_lines(tmp_path, "ا " * 12, fonts="noto-sans-arabic", sizes=13)
    boxes = (letter["box"] for letter in letters_of(sample))
    assert len({sample.image[y0:y1, x0:x1].tobytes() for x0, y0, x1, y1 in boxes}) > 1


def test_a_folder_gives_its_usable_fonts_and_counts_the_rest(files, tmp_path):
    for name, source in (("a/font.ttf", "plain.ttf"), ("b/font.OTF", "outlines.otf"), ("latin.ttf", "latin.ttf")):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(files / source, tmp_path / name)
    skipped = Counter()
    assert len({font.id for font in find_fonts([str(tmp_path), str(files / "plain.ttf")], skipped)}) == 2
    assert skipped.total() == 1


def test_coverage(files):
    (font,) = describe_fonts(str(files / "plain.ttf"))
    assert font["licence"] == "OFL-1.1"
    assert [font["coverage"][name] for name in ("arabic", "digits", "latin", "forms")] == [1, 0.5, 0, 0]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"<html>Not found</html>",
        lambda data: data[: len(data) // 2],
        lambda data: data[:3000] + bytes(3000) + data[6000:],
    ],
)
def test_damaged_fonts_are_refused(files, tmp_path, damage):
    (tmp_path / "font.ttf").write_bytes(damage((files / "plain.ttf").read_bytes()))
    with pytest.raises(InputError, match=r"font\.ttf is damaged"):
        find_fonts([str(tmp_path / "font.ttf")])


def test_other_refusals(files):
    for name, message in (
        ("amirri", "Did you mean 'amiri'"),
        ("kufi", "Did you mean 'noto-kufi-arabic'"),
        ("gone.ttf", "no font file"),
        (files / "latin.ttf", "no Arabic letters"),
        (files / "both.ttc#2", "no face #2"),
    ):
        with pytest.raises(InputError, match=message):
            find_fonts([str(name)])


@pytest.mark.parametrize("name", ["books", "naskh"])
def test_only_a_folder_of_fonts_hides_a_font_set(name, files, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("datagen.fonts.finding.font_set", lambda name: ["amiri"])
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).mkdir()
    (tmp_path / name / "a.txt").write_text("كتاب")
    assert [font.id for font in find_fonts([name])] == ["amiri"]
    assert not caplog.text
    shutil.copy(files / "plain.ttf", tmp_path / name)
    assert [font.id for font in find_fonts([name])] == ["plain"]
    assert "is not the font set of that name" in caplog.text

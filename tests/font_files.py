"""Fonts such as users bring, made from the bundled ones."""

from pathlib import Path

import pytest
from fontTools import subset
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.ttLib import TTFont, newTable
from fontTools.ttLib.tables.TupleVariation import TupleVariation

from datagen.fonts.finding import bundled_fonts

LATIN = [*range(0x20, 0x7F)]
ARABIC = [0x20, *range(0x60C, 0x66A)]


def cut_down(codes, font_id="noto-naskh-arabic"):
    """Return a bundled font with only these characters, and all its rules for them."""
    font = TTFont(bundled_fonts()[font_id].path)
    subsetter = subset.Subsetter(subset.Options(layout_features=["*"], name_IDs=["*"], hinting=False))
    subsetter.populate(unicodes=codes)
    subsetter.subset(font)
    return font


def saved(font, path):
    font.save(path)
    return path


def with_cff_outlines(font):
    glyphs, programs = font.getGlyphSet(), {}
    for name in font.getGlyphOrder():
        outline, pen = DecomposingRecordingPen(glyphs), T2CharStringPen(glyphs[name].width, None)
        glyphs[name].draw(outline)
        outline.replay(pen)
        programs[name] = pen.getCharString()
    del font["glyf"], font["loca"]
    builder = FontBuilder(font=font)
    builder.isTTF = False
    builder.setupCFF("Test", {}, programs, {})
    builder.setupMaxp()
    return font


def with_weight_axis(font):
    """Make a variable font whose heaviest end is half as tall again, which is easy to see."""
    FontBuilder(font=font).setupFvar([("wght", 400, 400, 700, "Weight")], [])
    font["gvar"] = gvar = newTable("gvar")
    gvar.variations = {}
    for name in font.getGlyphOrder():
        glyph = font["glyf"][name]
        if glyph.numberOfContours > 0:
            shifts = [(0, y // 2) for _, y in glyph.coordinates] + [(0, 0)] * 4
            gvar.variations[name] = [TupleVariation({"wght": (0, 1, 1)}, shifts)]
    return font


def system_font(name):
    """Return a font from one of the Debian packages that .ci/run installs, or skip the test."""
    found = next(Path("/usr/share/fonts").rglob(name), None)
    if found is None:
        pytest.skip(f"needs the font {name}")
    return found

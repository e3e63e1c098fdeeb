"""Draws a line with Pillow, through Raqm, FriBiDi and FreeType, and checks that ours looks like it."""

import unicodedata
from collections.abc import Iterator
from fnmatch import fnmatch
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import regex
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont

from tools.font_sweep.letters import LineCoverage, crop, joints, slanted
from tools.font_sweep.likeness import difference

EM = 64  # pixels
_OVERSAMPLING = 3  # Pillow hints its glyphs and puts them on whole pixels
_THICKENING = 0.025  # ems that synthetic bold adds to a stroke
_JOIN_WITHOUT_LIGATURE = "\u200d\u200c\u200d"  # as the Unicode Standard gives it
_LAM_ALEF = regex.compile(r"[لڵ][اأإآٱ]")
_HOLDS_DIGITS = regex.compile(r"[\u0600-\u0605\u06dd]")
_FORMS = {unicodedata.decomposition(char): char for char in map(chr, range(0xFB50, 0xFF00))}
_FORM_TAGS = (("<isolated>", "<initial>"), ("<final>", "<medial>"))  # by whether it joins the last, and the next
_SIDE_BY_SIDE = ("-kern", "-curs")
_NO_RULES = (*_SIDE_BY_SIDE, "-calt", "-locl", "-liga", "-rlig", "-ccmp")
_DESIGN_REACH = 3  # pixels by which a presentation form may stray from the shape that the font's rules give
# Fonts in which some stray further and are still the right characters, as the pictures show.
_TWO_DESIGNS = ("Amiri*", "PakType*", "NotoNaskhArabic-*", "NotoSansArabic_700*", "ae_Graph*", "ae_Nagham*", "mry_*")


def check_likeness(ours: LineCoverage, font: Path, text: str, style: str, shaper: str) -> Iterator[str]:
    """Yield a fault if our line differs from each of Raqm's right drawings of it."""
    reach = 2 if "bold" in style else 1  # a thickened outline has sharper corners than a thickened bitmap

    def matches(drawings: Iterator[LineCoverage], reach: int) -> bool:
        return any(not difference(ours, theirs, reach) for theirs in drawings)

    if matches(right_drawings(font, text, style, shaper), reach):
        return
    if shaper == "reshaper" and not _HOLDS_DIGITS.search(text):
        excused = any(fnmatch(font.name, pattern) for pattern in _TWO_DESIGNS)
        if matches(_drawings(font, _presentation_forms(text), style, _NO_RULES), reach) and (
            excused or matches(right_drawings(font, text, style, shaper), reach + _DESIGN_REACH)
        ):
            return
    yield difference(ours, next(right_drawings(font, text, style, shaper)), reach)


def right_drawings(font: Path, text: str, style: str, shaper: str) -> Iterator[LineCoverage]:
    """Yield each drawing, by the font's rules, that is right for this shaper."""
    # The reshaper is meant to give joined forms side by side, but a sign must still hold its digits.
    if shaper == "reshaper" and not _HOLDS_DIGITS.search(text):
        breaks = {at for at in joints(text) if not _LAM_ALEF.match(text, at)}
        unligated = "".join(char + _JOIN_WITHOUT_LIGATURE * (at in breaks) for at, char in enumerate(text))
        yield from _drawings(font, unligated, style, _SIDE_BY_SIDE)
        yield from _drawings(font, unligated, style, (*_SIDE_BY_SIDE, "-calt"))
    yield from _drawings(font, text, style, ())


def _drawings(font: Path, text: str, style: str, features: tuple[str, ...]) -> Iterator[LineCoverage]:
    """Yield the line drawn whole, and then a word at a time.

    Some fonts have rules that reach across a space, or that swap European digits beside Arabic for others.
    """
    for pieces in [(text,)] if regex.search(r"\p{Bidi_Control}", text) else [(text,), tuple(text.split(" "))]:
        ink = _draw(font, pieces, features, "bold" in style)
        yield slanted(ink) if "slant" in style else ink


def _presentation_forms(text: str) -> str:
    joining = joints(text)

    def form_of(letter: regex.Match[str]) -> str:
        tag = _FORM_TAGS[letter.start() - 1 in joining][letter.end() - 1 in joining]
        return _FORMS.get(" ".join([tag, *(f"{ord(char):04X}" for char in letter[0])]), letter[0])

    return regex.sub(f"{_LAM_ALEF.pattern}|.", form_of, text)


@lru_cache(maxsize=256)
def _draw(font: Path, pieces: tuple[str, ...], features: tuple[str, ...], bold: bool) -> LineCoverage:
    em = EM * _OVERSAMPLING
    face = ImageFont.truetype(BytesIO(_widened(font)) if bold else font, em, layout_engine=ImageFont.Layout.RAQM)
    layout: dict[str, Any] = {"direction": "rtl", "features": list(features) or None, "language": "und"}
    advances = [face.getlength(f"{piece} ", **layout) for piece in pieces]
    canvas, right = Image.new("L", (round(sum(advances)) + 2 * em, 4 * em)), sum(advances) + em
    for piece, advance in zip(pieces, advances, strict=True):
        ImageDraw.Draw(canvas).text((round(right), 5 * em // 2), piece, 255, face, "rs", **layout)
        right -= advance
    if bold:
        side = 1 + round(_THICKENING * em)
        canvas = Image.fromarray(cv2.dilate(np.asarray(canvas), np.ones((side, side), np.uint8)))
    return np.pad(crop(np.asarray(canvas.reduce(_OVERSAMPLING))), EM // 4)


@lru_cache(maxsize=4)
def _widened(font: Path) -> bytes:
    """Return the font with room for the thickening in each advance. Pillow has no synthetic bold."""
    data = bytearray(font.read_bytes())
    with TTFont(font, lazy=True) as tables:
        metrics = np.frombuffer(data, ">u2", 2 * tables["hhea"].numberOfHMetrics, tables.reader.tables["hmtx"].offset)
        advances = metrics[::2]
        advances[advances > 0] += round(_THICKENING * tables["head"].unitsPerEm)
    return bytes(data)

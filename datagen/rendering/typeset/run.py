"""Shapes a run, which is part of a word in one face and direction, and ties each glyph to its letter."""

import struct
from functools import lru_cache
from typing import NamedTuple

from datagen.arabic.joining import TATWEEL
from datagen.arabic.joining_pattern import pattern_of
from datagen.arabic.labels import label_of
from datagen.rendering.typeset import harfbuzz, reshaper
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.structure import NO_KASHIDA, Kashida, Structure, structure_of

_label = lru_cache(maxsize=8_192)(label_of)


class Run(NamedTuple):
    """A shaped run. Lengths are in ems from its left end, so one run serves every size."""

    face: Face
    advance: float
    packed: bytes  # as doubles, the glyph id, x and y of one glyph after another, letter by letter
    text: str
    structure: Structure
    known_labels: list[str]  # filled when they are first asked for

    @property
    def labels(self) -> list[str]:
        """Return each letter's class, such as `beh.init`."""
        if not self.known_labels:
            text = self.text
            self.known_labels[:] = [
                _label(text[base] + "".join([text[other] for other in more]) if more else text[base], form)
                for base, more, form in self.structure.names
            ]
        return self.known_labels

    @property
    def glyphs(self) -> tuple[tuple[int, float, float], ...]:
        """Return each glyph's id, x and y."""
        return tuple((int(glyph), x, y) for glyph, x, y in struct.iter_unpack("3d", self.packed))


def shape_run(
    face: Face,
    text: str,
    rtl: bool,
    shaper: str,
    language: str = "und",
    whole_word: bool = False,
    kashida: Kashida = NO_KASHIDA,
) -> Run:
    """Return the text as the named shaper sets it, stretched by any kashida."""
    at, added = kashida
    drawn = text[:at] + TATWEEL * added + text[at:] if added else text
    pattern = pattern_of(drawn)
    if shaper == "reshaper":
        advance, glyphs, owners, blank, bodiless = reshaper.shape(face, drawn, pattern, rtl)
    else:
        advance, glyphs, owners, blank, bodiless = harfbuzz.shape(face, drawn, pattern, rtl, language, whole_word)
    if face.rise:
        glyphs[2::3] = [y - face.rise for y in glyphs[2::3]]
    packed = struct.pack(f"{len(glyphs)}d", *glyphs)
    return Run(face, advance, packed, text, structure_of(pattern, owners, blank, bodiless, kashida), [])

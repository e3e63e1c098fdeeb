"""The `harfbuzz` shaper: the font's own OpenType rules."""

from bisect import bisect_right
from collections.abc import Sequence

import uharfbuzz as hb

from datagen.script.joining import Letter
from datagen.typeset.face import Face
from datagen.typeset.reshaper import LetterGlyph


def shape(
    face: Face, text: str, letters: Sequence[Letter], rtl: bool, language: str, whole_word: bool
) -> tuple[float, list[LetterGlyph]]:
    """Return the run's advance and its glyphs. A ligature goes to the first of its letters."""
    # Fonts kern a word against the spaces around it, Nastaliq heavily, so it is shaped between two.
    padding = " " if whole_word and rtl and face.glyph(" ") else ""
    buffer = hb.Buffer()
    buffer.add_str(padding + text + padding)
    buffer.direction = "rtl" if rtl else "ltr"
    buffer.language = language  # left unset, it would come from the locale
    buffer.cluster_level = hb.BufferClusterLevel.MONOTONE_CHARACTERS
    buffer.flags = hb.BufferFlags.REMOVE_DEFAULT_IGNORABLES
    buffer.guess_segment_properties()
    if not buffer.script:
        buffer.script = "Arab"
    hb.shape(face.hb, buffer)

    starts = [letter.start + len(padding) for letter in letters]
    end = len(padding) + len(text)
    margin = face.space * len(padding)
    units, pen, glyphs = face.units, 0, []
    for info, position in zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True):
        glyph, cluster = info.codepoint, info.cluster
        if len(padding) <= cluster < end or face.has_ink(glyph):
            letter = max(bisect_right(starts, cluster) - 1, 0)
            glyphs.append((letter, glyph, (pen + position.x_offset) / units - margin, -position.y_offset / units))
        pen += position.x_advance
    return pen / units - 2 * margin, glyphs

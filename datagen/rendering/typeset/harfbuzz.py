"""Shapes text by the font's own OpenType rules, for `--shaper harfbuzz`."""

import re
import threading
from bisect import bisect_right
from functools import lru_cache
from math import floor
from operator import itemgetter

import uharfbuzz as hb

from datagen.arabic.joining_pattern import letters_of
from datagen.rendering.typeset.face import Face, Shaped

_ARABIC_LETTER_FIRST = re.compile("[\u0621-\u063a\u0641-\u064a][\u0621-\u0652]*")  # and no digit
_LETTER = itemgetter(0)


@lru_cache(maxsize=16_384)
def _letters_and_marks(pattern: str) -> tuple[tuple[int, ...], frozenset[int]]:
    """Return the letter of each character, where an invisible one goes with the one before, and the marks' offsets."""
    letters = letters_of(pattern)
    starts = [letter.start for letter in letters]
    letter_at = [max(bisect_right(starts, offset) - 1, 0) for offset in range(len(pattern))] if starts else []
    return tuple(letter_at), frozenset(at for letter in letters for at in range(letter.start + 1, letter.end))


class _Buffers(threading.local):
    """One for each thread, since a used one has its memory ready."""

    def __init__(self) -> None:
        self.buffer = hb.Buffer()
        self.buffer.cluster_level = hb.BufferClusterLevel.MONOTONE_CHARACTERS


_BUFFERS = _Buffers()


def shape(face: Face, text: str, pattern: str, rtl: bool, language: str, whole_word: bool) -> Shaped:
    """Return the glyphs of a run, and the letter of each. A ligature goes to the first of its letters."""
    letter_at, marks = _letters_and_marks(pattern)
    if not letter_at:
        return 0.0, [], (), (), ()
    # Fonts kern a word against the spaces around it, Nastaliq heavily, so it is shaped between two.
    padding = int(whole_word and rtl and face.has_space)
    buffer = _BUFFERS.buffer
    buffer.clear_contents()
    buffer.add_str(f" {text} " if padding else text)
    buffer.direction = "rtl" if rtl else "ltr"
    buffer.language = language  # left unset, it would come from the locale
    buffer.guess_segment_properties()
    if not _ARABIC_LETTER_FIRST.fullmatch(text):  # else the guess is right
        buffer.script = face.repertoire.script_for(text) or buffer.script or "Arab"
    hb.shape(face.upright, buffer)

    margin, units, last = face.space * padding, face.units, len(text) - 1
    slant, has_ink, pen, inked, blank = face.slant, face.inked, 0, [], []
    for info, position in zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True):
        glyph, offset = info.codepoint, info.cluster - padding
        across, up, advance, _ = position.position
        # A ruled font's spaces have ink, which is no part of the word between them.
        if has_ink[glyph] and (0 <= offset <= last or not face.space_has_ink):
            letter = letter_at[0 if offset < 0 else last if offset > last else offset]
            x = pen + across + floor(slant * up + 0.5) if slant else pen + across
            inked.append((letter, offset, glyph, x / units - margin, -up / units))
        elif 0 <= offset <= last:
            blank.append(letter_at[offset])
        pen += advance
    inked.sort(key=_LETTER)
    glyphs: list[float] = []
    for entry in inked:
        glyphs += entry[2:]
    owners = tuple(map(_LETTER, inked))
    bodiless = tuple(set(owners).difference([each[0] for each in inked if each[1] not in marks])) if marks else ()
    return pen / units - 2 * margin, glyphs, owners, tuple(blank), bodiless

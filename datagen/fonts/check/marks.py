"""Checks that a mark, or a stack of marks, can be seen and told from the others."""

from functools import lru_cache
from itertools import permutations

import numpy as np
import regex

from datagen.arabic.joining import ZWJ
from datagen.core.arrays import Bilevel
from datagen.fonts.check.probe import EM, Probe

_VOWEL_MARKS = "".join(map(chr, range(0x64B, 0x653)))
_BELOW = "\u064d\u0650"
# A low, wide letter with no dots, between two others.
_BEFORE, _AFTER = "مس", "م"
_MOST_HIDDEN = 0.5  # of a mark's ink, by the letters or by another mark
_REACH = 0.2 * EM  # how far to the side of its letter a mark's centre may stand
_MOST_IN_A_STACK = 6

is_arabic_mark = regex.compile(r"\p{Script_Extensions=Arabic}").match


def mark_fault(probe: Probe, marks: str) -> str:
    """Return why a mark or a stack is drawn wrongly on a letter that leaves it room, or ""."""
    if len(marks) > _MOST_IN_A_STACK:
        return f"no font stacks over {_MOST_IN_A_STACK} marks legibly"
    glyphs = probe.shape(_BEFORE + marks + _AFTER)
    whole = probe.ink(glyphs)
    fewer = [marks[:at] + marks[at + 1 :] for at in range(len(marks))]
    if any(np.array_equal(whole, _word(probe, rest)) for rest in fewer):
        return "it is blank" if len(marks) == 1 else "one of them is not drawn"
    others = [other for other in _VOWEL_MARKS if other != marks] if len(marks) == 1 else []
    if any(np.array_equal(whole, _word(probe, other)) for other in others):
        return "it is drawn as another mark is"

    span = range(len(_BEFORE), len(_BEFORE) + len(marks))
    letters = [glyph for glyph in glyphs if glyph.offset not in span]
    if not probe.touch(letters, span.stop):
        return "it parts the letters"
    drawn = [glyph for glyph in glyphs if glyph.offset in span and probe.has_outline(glyph.id)]
    if len(marks) == 1 and marks in _VOWEL_MARKS and drawn:
        base = [glyph for glyph in letters if glyph.offset == span.start - 1 and probe.has_outline(glyph.id)]
        return _side_fault(probe.ink(drawn), probe.ink(base or letters), below=marks in _BELOW)
    return ""


def placing_fault(probe: Probe, letter: str, form: str, marks: str) -> str:
    """Return why marks can't be seen on this form of this letter, or ""."""
    before, after = ZWJ * (form in ("medi", "fina")) + letter, ZWJ * (form in ("init", "medi"))
    glyphs = [glyph for glyph in probe.shape(before + marks + after) if probe.has_outline(glyph.id)]
    letters = [glyph for glyph in glyphs if glyph.offset < len(before)]
    drawn = [glyph for glyph in glyphs if glyph.offset >= len(before)]
    if not drawn and np.array_equal(probe.picture(glyphs), probe.picture(probe.shape(before + after))):
        return "the mark is not drawn"
    if any(probe.hidden(mark, letters) > _MOST_HIDDEN for mark in drawn):
        return "the mark is lost in the letter"
    if any(probe.hidden(one, [other]) > _MOST_HIDDEN for one, other in permutations(drawn, 2)):
        return "the marks are drawn over each other"
    return ""


@lru_cache(maxsize=16)
def _word(probe: Probe, marks: str) -> Bilevel:
    return probe.ink(probe.shape(_BEFORE + marks + _AFTER))


def _side_fault(mark: Bilevel, letter: Bilevel, *, below: bool) -> str:
    (rows, columns), (letter_rows, letter_columns) = mark.nonzero(), letter.nonzero()
    if not rows.size or not letter_rows.size:
        return "it is out of sight"
    if (rows.mean() > letter_rows.mean()) != below:
        return "it is on the wrong side of its letter"
    if not letter_columns.min() - _REACH <= columns.mean() <= letter_columns.max() + _REACH:
        return "it stands over another letter"
    return ""

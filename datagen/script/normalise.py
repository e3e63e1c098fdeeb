"""Bringing text as people store it to logical order, NFC and base letters."""

import re
import unicodedata
from functools import cache

import regex

from datagen.script.joining import TATWEEL

# Colour codes, controls and layout hints have no ink and no place in a label. ZWJ and ZWNJ change the ink, and stay.
_HINTS = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u034f\u061c\u200b\u200e\u200f\u202a-\u202e"
    "\u2060-\u206f\ufe00-\ufe0f\ufeff]"
)
_PRESENTATION_FORMS = re.compile("[\ufb00-\ufdff\ufe70-\ufefc]")
_MARKS = re.compile("[\u064b-\u0652\u0670]")
_NOT_LETTER_OR_DIGIT = regex.compile(r"[^\p{L}\p{N}]+|\u0640+")


@cache
def _base_letters(form: str) -> str:
    letters = unicodedata.normalize("NFKC", form)
    # The forms of marks decompose to a mark on a space or a tatweel; only the mark was meant.
    return letters[1:] if letters[0] in (" ", TATWEEL) else letters


def clean_line(text: str) -> str:
    """Return the line as a label holds it: NFC, base letters, no controls, single spaces."""
    text = _PRESENTATION_FORMS.sub(lambda match: _base_letters(match[0]), _HINTS.sub("", text))
    return " ".join(unicodedata.normalize("NFC", text).split())


def strip_marks(text: str) -> str:
    """Remove vowel marks. Hamza and madda are spelling, and stay."""
    return _MARKS.sub("", text)


def spelling(text: str) -> str:
    """Return only the letters and digits, so that texts which differ in nothing else compare equal."""
    return _NOT_LETTER_OR_DIGIT.sub("", text).casefold()

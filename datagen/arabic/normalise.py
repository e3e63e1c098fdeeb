"""Cleans stored text into what a label holds: NFC, base letters and single spaces."""

import re
import unicodedata
from functools import cache

import regex

from datagen.arabic.joining import TATWEEL

BIDI_CONTROLS = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
# The range of unassigned, invisible characters that `typeset.inline_styles` marks styles with.
STYLE_MARKS = "\U000e0200-\U000e06ff"
# Words that print shows as one sign.
SIGNS = "\ufdf0\ufdf1\ufdfa\ufdfb\ufdfc"
# Colour codes, controls and layout hints have no ink and no place in a label. ZWJ and ZWNJ change the ink, and stay.
_NO_INK = "\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u034f\u200b\u2060-\u2065\u206a-\u206f\ufe00-\ufe0f\ufeff"
_NO_INK += STYLE_MARKS
_HINTS = re.compile(f"\x1b\\[[0-9;]*m|[{_NO_INK}]")
_HINTS_AND_CONTROLS = re.compile(f"\x1b\\[[0-9;]*m|[{_NO_INK}{BIDI_CONTROLS}]")
_PRESENTATION_FORMS = re.compile("[\ufb00-\ufdff\ufe70-\ufefc]")
# Every Arabic combining mark but the hamzas and madda, and the small waw and yeh, which are vowel signs that take room.
_FURTHER_MARKS = (
    "\u0610-\u061a\u0656-\u065e\u06d6-\u06dc\u06df-\u06e8\u06ea-\u06ed\u0897-\u089f\u08ca-\u08e1\u08e3-\u08ff"
    "\U00010efc-\U00010eff"
)
_MARKS = re.compile(f"[\u064b-\u0652\u0670{_FURTHER_MARKS}]")
_NOT_LETTER_OR_DIGIT = regex.compile(r"[^\p{L}\p{N}]+")
_STOPS_AND_VOWELS = re.compile("[!-/:-?«»\u060c\u061b\u061f\u0640\u064b-\u0652\u06d4]")  # and the tatweel


@cache
def _base_letters(form: str) -> str:
    letters = unicodedata.normalize("NFKC", form)
    # The forms of marks decompose to a mark on a space or a tatweel; only the mark was meant.
    return letters[1:] if letters[0] in (" ", TATWEEL) else letters


def clean_line(text: str, *, keep_signs: bool = False, keep_controls: bool = False) -> str:
    """Return the line as a label holds it: NFC, base letters, no controls, single spaces.

    `keep_signs` is for the transcription of an image, where a sign such as ﷺ is not spelt out.
    """
    text = (_HINTS if keep_controls else _HINTS_AND_CONTROLS).sub("", text)
    text = _PRESENTATION_FORMS.sub(
        lambda form: form[0] if keep_signs and form[0] in SIGNS else _base_letters(form[0]), text
    )
    return " ".join(unicodedata.normalize("NFC", text).split())


def strip_marks(text: str) -> str:
    """Remove vowel marks and Quranic marks. Hamza and madda are spelling, and stay."""
    return _MARKS.sub("", text)


def spelling(text: str) -> str:
    """Return only the letters and digits, so that texts which differ in nothing else compare equal."""
    rest = _STOPS_AND_VOWELS.sub("", text.replace(" ", ""))  # the full search takes several times as long
    return (rest if rest.isalnum() else _NOT_LETTER_OR_DIGIT.sub("", rest)).casefold()

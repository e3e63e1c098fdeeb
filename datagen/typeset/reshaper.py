"""The `reshaper` shaper: arabic-reshaper's presentation form for each letter, set side by side."""

from collections.abc import Sequence
from functools import cache, lru_cache

from arabic_reshaper import ArabicReshaper
from bidi import get_display
from fontTools.unicodedata import mirrored

from datagen.errors import InputError, name_character
from datagen.script.joining import TATWEEL, Letter, is_lam_alef, is_mark, joining_type
from datagen.typeset.face import Face

# A glyph with the index of its letter, and its origin's offset from the left end of the run.
LetterGlyph = tuple[int, int, float, float]

# Ligatures of whole words are off, so that every letter keeps a glyph and a class of its own.
_RESHAPER = ArabicReshaper({"ARABIC LIGATURE ALLAH": False})


class UnfaithfulError(InputError):
    """Presentation forms can't draw this text in this font as it is written."""

    def __str__(self) -> str:
        return f"--shaper reshaper can't be faithful: {self.args[0]}. Use --shaper auto or harfbuzz."


@cache
def presentation_form(text: str, form: str) -> str | None:
    """Return the one character that shows a letter or lam-alef in this form, if there is one."""
    before, after = TATWEEL * (form in ("medi", "fina")), TATWEEL * (form in ("init", "medi"))
    shown = str(get_display(_RESHAPER.reshape(before + text + after), base_dir="R"))
    shown = shown.removeprefix(after).removesuffix(before)
    return shown if len(shown) == 1 and (form == "isol" or shown != text) else None


@lru_cache(maxsize=65_536)
def _glyph(face: Face, text: str, form: str, rtl: bool) -> tuple[int, float]:
    if face.slopes:
        raise UnfaithfulError(f"{face.id} joins its letters along a slope, which needs its OpenType rules")
    if is_mark(text[0]):
        raise unplaced_mark(text[0])
    if text == TATWEEL or joining_type(text[0]) in "UT":
        mirror = mirrored(ord(text)) if rtl else None
        choices = [chr(mirror) if mirror else text]
    else:
        choices = [presentation_form(text, form) or "", text if form == "isol" and len(text) == 1 else ""]
    for char in filter(None, choices):
        if face.has_ink(glyph := face.glyph(char)):
            return glyph, face.advance(glyph)
    raise UnfaithfulError(f"there is no {form} presentation form of {name_character(text[0])} in {face.id}")


def unplaced_mark(mark: str) -> UnfaithfulError:
    return UnfaithfulError(f"it can't place the mark {name_character(mark)} (--marks strip removes vowel marks)")


def shape(face: Face, text: str, letters: Sequence[Letter], rtl: bool) -> tuple[float, list[LetterGlyph]]:
    """Return the run's advance and its glyphs, one a letter except for lam-alef."""
    chosen: list[tuple[int, int, float]] = []
    for index, letter in enumerate(letters):
        if letter.end - letter.start > 1:
            raise unplaced_mark(text[letter.end - 1])
        if index and is_lam_alef(letters[index - 1], letter):
            lam = letters[index - 1]
            chosen[-1] = (index - 1, *_glyph(face, lam.base + letter.base, _ligature_form(lam), rtl))
        else:
            chosen.append((index, *_glyph(face, letter.base, letter.form, rtl)))
    x, glyphs = 0.0, []
    for index, glyph, advance in reversed(chosen) if rtl else chosen:
        glyphs.append((index, glyph, x, 0.0))
        x += advance
    return x, glyphs


def _ligature_form(lam: Letter) -> str:
    return "fina" if lam.joins_previous else "isol"

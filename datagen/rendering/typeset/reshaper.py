"""Shapes text by setting arabic-reshaper's presentation forms side by side, for `--shaper reshaper`."""

import unicodedata
from functools import lru_cache

import regex

from datagen.arabic.joining import TATWEEL, is_lam_alef, is_mark, joining_type
from datagen.arabic.joining_pattern import letters_of
from datagen.arabic.presentation_forms import presentation_form
from datagen.core.errors import InputError, name_character
from datagen.rendering.typeset.face import Face, Shaped

# Besides letters with presentation forms, what HarfBuzz is known to set as one glyph beside the last. Signs
# that hold their digits, the fraction slash and other scripts' letters are among what is left out.
_SET_SIDE_BY_SIDE = regex.compile(
    r"[[\p{Script=Latin}\p{Script=Greek}\p{Script=Cyrillic}\p{Script=Arabic}\p{Script=Common}]"
    r"&&[\p{Lu}\p{Ll}\p{Lt}\p{Lo}\p{N}\p{P}\p{Sc}\p{Sm}\p{So}^`´¨¯µ\u02b9-\u02bf\u0640]"
    r"--[\u2044\p{Emoji_Presentation}\U00010000-\U0010ffff]]",
    regex.VERSION1,
)


class UnfaithfulError(InputError):
    """Presentation forms can't draw this text in this font as it is written."""

    def __str__(self) -> str:
        return f"--shaper reshaper can't be faithful: {self.args[0]}. Use --shaper auto or harfbuzz."


def mirrored(code: int) -> int | None:
    """Return the code point of a character's mirror image, if it has one."""
    from fontTools import unicodedata

    mirror: int | None = unicodedata.mirrored(code)
    return mirror


def is_known(char: str) -> bool:
    """Return whether HarfBuzz too is known to set this character as one glyph beside the last."""
    return bool(_SET_SIDE_BY_SIDE.match(char))


@lru_cache(maxsize=65_536)
def _glyph(face: Face, text: str, form: str, rtl: bool) -> tuple[int, float]:
    if face.slopes:
        raise UnfaithfulError(f"{face.id} joins its letters along a slope, which needs its OpenType rules")
    if is_mark(text[0]):
        raise unplaced_mark(text[0])
    if not is_known(text[0]):
        raise UnfaithfulError(f"{name_character(text[0])} needs the font's own rules")
    if text == TATWEEL or joining_type(text[0]) in "UT":
        mirror = mirrored(ord(text)) if rtl else None
        if rtl and not mirror and unicodedata.mirrored(text):
            raise UnfaithfulError(f"only a font's own rules can mirror {name_character(text)}")
        choices = [chr(mirror) if mirror else text]
    else:
        choices = [presentation_form(text, form) or "", text if form == "isol" and len(text) == 1 else ""]
    for char in filter(None, choices):
        if face.has_ink(glyph := face.glyph(char)) and not face.repertoire.presentation_fault(text, form, char):
            return glyph, face.advance(glyph)
    raise UnfaithfulError(
        f"there is no {form} presentation form of {name_character(text[0])} in {face.id}, or it is wrong"
    )


def unplaced_mark(mark: str) -> UnfaithfulError:
    """Return the error for a vowel mark, which presentation forms can't place."""
    return UnfaithfulError(f"it can't place the mark {name_character(mark)} (--marks strip removes vowel marks)")


@lru_cache(maxsize=16_384)
def _pieces(pattern: str) -> tuple[tuple[tuple[int, int, str], ...], tuple[int, ...]] | int:
    """Return the span and form of each glyph to be, and its letter; or else the offset of a mark."""
    letters = letters_of(pattern)
    pieces: list[tuple[int, int, str]] = []
    owners = []
    for index, letter in enumerate(letters):
        if letter.end - letter.start > 1:
            return letter.end - 1
        if index and is_lam_alef(lam := letters[index - 1], letter):
            pieces[-1] = (lam.start, letter.end, "fina" if lam.joins_previous else "isol")
        else:
            pieces.append((letter.start, letter.end, letter.form))
            owners.append(index)
    return tuple(pieces), tuple(owners)


def shape(face: Face, text: str, pattern: str, rtl: bool) -> Shaped:
    """Return the glyphs of a run: one a letter, except for lam-alef."""
    found = _pieces(pattern)
    if isinstance(found, int):
        raise unplaced_mark(text[found])
    pieces, owners = found
    glyphs, x = [0.0] * (3 * len(pieces)), 0.0
    for number in range(len(pieces) - 1, -1, -1) if rtl else range(len(pieces)):
        start, end, form = pieces[number]
        glyphs[3 * number], advance = _glyph(face, text[start:end], form, rtl)
        glyphs[3 * number + 1] = x
        x += advance
    return x, glyphs, owners, (), ()

"""Cuts text into letters, and decides which of them join (Unicode chapter 9.2)."""

import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import regex

TATWEEL = "\u0640"
ZWNJ = "\u200c"
ZWJ = "\u200d"
LAM = "ل"
LIGATING_ALEFS = "اآأإٱ"
# Unicode's joining groups Lam and Alef: any of the one and any of the other make a lam-alef.
LAMS = f"{LAM}\u06b5\u06b6\u06b7\u06b8\u076a\u08a6\u08c7"
ALEFS = f"{LIGATING_ALEFS}\u0672\u0673\u0675\u0773\u0774" + "".join(map(chr, range(0x870, 0x883)))
FORMS = ("isol", "init", "medi", "fina")

_JOINING_TYPES = {kind: regex.compile(rf"\p{{Joining_Type={kind}}}") for kind in "DRLCT"}
_INVISIBLE = regex.compile(r"[\p{Default_Ignorable_Code_Point}\p{White_Space}\p{Cc}]")
_ARABIC_LETTER = regex.compile(r"(?=\p{L})[\p{Script=Arabic}\u0640]")


class Letter(NamedTuple):
    """A character that has ink, with the marks on it. `start:end` is its span in the text."""

    start: int
    end: int
    base: str
    joins_previous: bool
    joins_next: bool

    @property
    def form(self) -> str:
        """The letter's positional form, one of `FORMS`."""
        return form_of(self.joins_previous, self.joins_next)


# Cached words hold many equal letters. Sharing them spares memory and the garbage collector's time.
_shared_letter = lru_cache(maxsize=4_096)(Letter)


def form_of(joins_previous: bool, joins_next: bool) -> str:
    """Return the positional form of a letter that joins on these sides."""
    if joins_previous:
        return "medi" if joins_next else "fina"
    return "init" if joins_next else "isol"


def between(joiner: str, text: str, form: str) -> str:
    """Return a letter with a joiner on each side on which this form joins."""
    return joiner * (form in ("medi", "fina")) + text + joiner * (form in ("init", "medi"))


@cache
def joining_type(char: str) -> str:
    """Return Unicode's Joining_Type: Dual, Right, Left, Causing, Transparent or Unjoined."""
    return next((kind for kind, pattern in _JOINING_TYPES.items() if pattern.match(char)), "U")


@cache
def is_invisible(char: str) -> bool:
    """Return whether a character has no ink, as a space, a joiner or a control has none."""
    return bool(_INVISIBLE.match(char))


@cache
def is_mark(char: str) -> bool:
    """Return whether a character is a combining mark with ink."""
    return unicodedata.category(char)[0] == "M" and not is_invisible(char)


@cache
def is_arabic_letter(char: str) -> bool:
    """Return whether a character is a letter of the Arabic script, or the tatweel."""
    return bool(_ARABIC_LETTER.match(char))


def split_letters(text: str) -> list[Letter]:
    """Return the letters of `text` in logical order. Spaces, ZWJ and ZWNJ belong to none."""
    letters: list[list[Any]] = []
    joinable: list[Any] | None = None  # the last letter, unless something opaque came after it
    carrier: list[Any] | None = None
    reaches_forward = False
    for position, char in enumerate(text):
        if carrier is not None and is_mark(char):
            carrier[1] = position + 1
            continue
        kind = joining_type(char)
        joins = reaches_forward and kind in "DRC"
        if joins and joinable is not None:
            joinable[4] = True
        letter = None
        if not is_invisible(char):
            carrier = letter = [position, position + 1, char, joins, False]
            letters.append(letter)
        elif char.isspace():
            carrier = None
        if kind != "T":
            joinable, reaches_forward = letter, kind in "DLC"
    return [_shared_letter(*letter) for letter in letters]


def is_lam_alef(first: Letter, second: Letter) -> bool:
    """Return whether two adjacent letters are written as the lam-alef ligature."""
    return first.base in LAMS and second.base in ALEFS and first.end == second.start


def split_paws(letters: Sequence[Letter]) -> list[tuple[int, int]]:
    """Return each sub-word, a joined run of Arabic letters, as a half-open range of `letters`."""
    paws: list[tuple[int, int]] = []
    for index, letter in enumerate(letters):
        if not is_arabic_letter(letter.base):
            continue
        if paws and paws[-1][1] == index and letter.joins_previous and letters[index - 1].joins_next:
            paws[-1] = (paws[-1][0], index + 1)
        else:
            paws.append((index, index + 1))
    return paws

"""Convert between the characters that Arabic, Persian and Urdu use for the same shapes."""

import re

import regex

AUTO = "auto"  # in place of a language, to have it told from each line
OTHER = "und"  # any other language in the script
_ARABIC_DIGITS, _PERSIAN_DIGITS = "٠١٢٣٤٥٦٧٨٩", "۰۱۲۳۴۵۶۷۸۹"
_YEH, _ALEF_MAKSURA, _FARSI_YEH, _YEH_BARREE = "\u064a", "\u0649", "\u06cc", "\u06d2"
_KAF, _KEHEH, _SWASH_KAF = "\u0643", "\u06a9", "\u06aa"
_HEH, _HEH_GOAL, _HEH_DOACHASHMEE = "\u0647", "\u06c1", "\u06be"
_TEH_MARBUTA, _TEH_MARBUTA_GOAL = "\u0629", "\u06c3"
_HEH_HAMZA, _HEH_GOAL_HAMZA = "\u06c0", "\u06c2"

_NOT_URDU = {_HEH_GOAL: _HEH, _HEH_DOACHASHMEE: _HEH, _TEH_MARBUTA_GOAL: _TEH_MARBUTA, "\u06d4": "."}
_NOT_ARABIC = {_YEH: _FARSI_YEH, _ALEF_MAKSURA: _FARSI_YEH, _KAF: _KEHEH, _SWASH_KAF: _KEHEH} | dict(
    zip(_ARABIC_DIGITS, _PERSIAN_DIGITS, strict=True)
)
# What each language writes for another's character. Where there are two, the n-gram chooses, or else the first stands.
FOLDS = {
    "ar": _NOT_URDU
    | {_FARSI_YEH: _YEH + _ALEF_MAKSURA, _YEH_BARREE: _YEH + _ALEF_MAKSURA, _KEHEH: _KAF, _SWASH_KAF: _KAF}
    | {"\u06e1": "\u0652"}  # the sukun of printed Qurans
    | {_HEH_HAMZA: _TEH_MARBUTA, _HEH_GOAL_HAMZA: _TEH_MARBUTA}
    | dict(zip(_PERSIAN_DIGITS, _ARABIC_DIGITS, strict=True)),
    "fa": _NOT_URDU | _NOT_ARABIC | {_YEH_BARREE: _FARSI_YEH, _HEH_GOAL_HAMZA: _HEH_HAMZA},
    "ur": _NOT_ARABIC
    | {_HEH: _HEH_GOAL + _HEH_DOACHASHMEE, _TEH_MARBUTA: _TEH_MARBUTA_GOAL, _HEH_HAMZA: _HEH_GOAL_HAMZA},
    OTHER: {},
}
_OTHER_LETTER = regex.compile(
    r"[\p{Script=Arabic}&&\p{Lo}--[\u0621-\u063a\u0641-\u064a\u066e\u066f\u0671ڡپچژکڪگیۀٹڈڑںھہۂۃےۓ\ufdf0-\ufdfd]]",
    regex.V1,
)
# In this order: Urdu has all of Persian's letters, and Persian borrows some of Arabic's.
_DISTINCTIVE_LETTERS = {
    "ur": re.compile(f"[ٹڈڑںۓ{_YEH_BARREE}{_HEH_GOAL}{_HEH_DOACHASHMEE}{_HEH_GOAL_HAMZA}{_TEH_MARBUTA_GOAL}]"),
    "fa": re.compile(f"[{_FARSI_YEH}{_KEHEH}{_HEH_HAMZA}\u200c]"),
    "ar": re.compile(f"[أإ{_YEH}{_ALEF_MAKSURA}{_KAF}{_TEH_MARBUTA}]"),
}


def is_other_letter(char: str) -> bool:
    """Return whether a character is a letter of the script that Arabic, Persian and Urdu all lack."""
    return bool(_OTHER_LETTER.match(char))


def language_of(text: str) -> str | None:
    """Tell a line's language by its letters. None if it has only those that all three share."""
    return next((language for language, letters in _DISTINCTIVE_LETTERS.items() if letters.search(text)), None)

"""Adds what printed books have and typed text lacks: vowel marks, footnote numbers and honorific signs."""

import unicodedata
from itertools import compress, count
from random import Random

from datagen.arabic.joining import is_arabic_letter, is_mark

FATHA, DAMMA, KASRA, SUKUN, SHADDA = "\u064e", "\u064f", "\u0650", "\u0652", "\u0651"
_TANWEENS = "\u064b\u064c\u064d"
ADDED_MARKS = FATHA + DAMMA + KASRA + SUKUN + SHADDA + _TANWEENS
HONORIFIC = "\ufdfa"  # ﷺ
_DIGITS = "٠١٢٣٤٥٦٧٨٩"
NOTE_CHARACTERS = f"(){_DIGITS}"
_NEVER_MARKED = "اآىٱ\u0640"
_OTHER, _LETTER, _MARK = "\0\1\2"


class _CharacterClasses(dict[int, str]):
    """Tells letters, marks and other characters apart for `str.translate`, which is faster than a loop."""

    def __missing__(self, code: int) -> str:
        takes_marks = is_arabic_letter(char := chr(code)) and char not in _NEVER_MARKED
        return self.setdefault(code, _LETTER if takes_marks else _MARK if is_mark(char) else _OTHER)


_CLASSES = _CharacterClasses()


def add_marks(text: str, chance: float, rng: Random) -> str:
    """Mark each bare letter with probability `chance`. The marks sit where marks can, but spell no pronunciation."""
    marked, padded, random = list(text), f" {text} ", rng.random
    is_bare = text.translate(_CLASSES).replace(_LETTER + _MARK, 2 * _OTHER).replace(_MARK, _OTHER).encode()
    for at in compress(count(), is_bare):
        if random() >= chance:
            continue
        previous, char, following = padded[at], text[at], padded[at + 2]
        first, last = not (is_arabic_letter(previous) or is_mark(previous)), not is_arabic_letter(following)
        if char == "إ":
            vowel = KASRA
        elif following in "اىة":
            vowel = FATHA
        else:
            vowels = FATHA * 4 + DAMMA * 2 + KASRA * 2 + ("" if first else SUKUN * 2 + _TANWEENS * last)
            vowel = rng.choice(vowels)
        doubled = not first and vowel != SUKUN and char not in "ةءأإؤئ" and rng.random() < 0.1
        marked[at] += vowel + SHADDA * doubled
    return unicodedata.normalize("NFC", "".join(marked))


def add_signs(text: str, note_chance: float, honorific_chance: float, rng: Random) -> str:
    """Follow each word with a footnote number, and one word with the honorific, by these chances."""
    words = text.split(" ")
    if rng.random() < honorific_chance:
        words.insert(rng.randint(1, len(words)), HONORIFIC)
    for index, word in enumerate(words):
        if rng.random() < note_chance:
            number = rng.randint(1, 9) if rng.random() < 0.9 else rng.randint(10, 30)
            words[index] = f"{word} ({''.join(_DIGITS[int(digit)] for digit in str(number))})"
    return " ".join(words)

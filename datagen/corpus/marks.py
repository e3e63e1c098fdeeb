"""Adding vowel marks. They sit where marks can sit, but spell no real pronunciation."""

import unicodedata
from random import Random

from datagen.script.joining import is_arabic_letter, is_mark

FATHA, DAMMA, KASRA, SUKUN, SHADDA = "\u064e", "\u064f", "\u0650", "\u0652", "\u0651"
_TANWEENS = "\u064b\u064c\u064d"
ADDED_MARKS = FATHA + DAMMA + KASRA + SUKUN + SHADDA + _TANWEENS
_NEVER_MARKED = "اآىٱ\u0640"


def add_marks(text: str, chance: float, rng: Random) -> str:
    """Mark each bare letter with probability `chance`."""
    marked = []
    for previous, char, following in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        marked.append(char)
        if not is_arabic_letter(char) or char in _NEVER_MARKED or is_mark(following) or rng.random() >= chance:
            continue
        first, last = not (is_arabic_letter(previous) or is_mark(previous)), not is_arabic_letter(following)
        if char == "إ":
            vowel = KASRA
        elif following in "اىة":
            vowel = FATHA
        else:
            vowels = FATHA * 4 + DAMMA * 2 + KASRA * 2 + ("" if first else SUKUN * 2 + _TANWEENS * last)
            vowel = rng.choice(vowels)
        doubled = not first and vowel != SUKUN and char not in "ةءأإؤئ" and rng.random() < 0.1
        marked.append(vowel + SHADDA * doubled)
    return unicodedata.normalize("NFC", "".join(marked))

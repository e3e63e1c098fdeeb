"""Composes made-up vocalised words in the Uthmani orthography, as Tanzil encodes it. No line is from the Quran."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from random import Random

from datagen.text.additions import DAMMA, FATHA, KASRA, SHADDA, SUKUN
from datagen.text.running_styles import swash_kafs
from datagen.text.vocalised import DAGGER_ALEF, LINES, TANWEEN, WASLA, Morphology

_MADDA, _SILENT, _HIGH_SUKUN, _END_OF_VERSE = "\u0653", "\u06df", "\u06e1", "\u06dd"
_HIGH_MEEM, _LOW_MEEM, _SMALL_WAW, _SMALL_YEH = "\u06e2", "\u06ed", "\u06e5", "\u06e6"
_PAUSES = "\u06da" * 5 + "\u06d6" * 4 + "\u06d7" * 2 + "\u06d8\u06d9\u06db"
_THROAT, _HAMZAS, _MERGING = "ءأإآهعحغخ", ("ء", "أ", "إ", "آ"), "لرمن"
_ARABIC_DIGITS = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")
_SPELLINGS: list[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]]] = [
    (re.compile(old), new)
    for old, new in (
        ("(?<=\u0652)آ", "ـ\u0654َا"),
        ("آ", "ءَا"),
        (f"(?<={DAMMA})وا$", f"وا{_SILENT}"),
        ("^أُول", f"أُو{_SILENT}ل"),
        ("ي$", "ى"),
        (f"(?:َ{SHADDA}?[ا{DAGGER_ALEF}]|ُو|ِي)(?=[ءئؤ])", lambda vowel: vowel[0] + _MADDA),
        (f"ن{SUKUN}(?=ب)", f"ن{_HIGH_MEEM}"),
        (f"ن{SUKUN}(?=[^{_THROAT}يو])", "ن"),
    )
]
_INNER_ALEF = re.compile(f"(?<=[^ء][{FATHA}{SHADDA}])ا(?=[ب-ي].)")
_JOINED_DAGGER_ALEF = re.compile(f"([بت-خس-غف-هيئ][{FATHA}{SHADDA}]+){DAGGER_ALEF}")
_LONG_PRONOUN = re.compile(f"[{FATHA}{DAMMA}{KASRA}]{SHADDA}?ه[{DAMMA}{KASRA}]$")
_LAST_ALEF_MAKSURA = re.compile(f"{FATHA}{SHADDA}?ى$")
_LAST_TANWEEN = re.compile(f"([{''.join(TANWEEN.values())}]{SHADDA}?)(?=[اى]?$)")


def uthmani_lines() -> Iterator[str]:
    """Yield the same lines every time."""
    rng = Random(1)
    morphology = Morphology(rng)
    for _ in range(LINES):
        words = [_spelt(word, rng) for word in morphology.words()]
        line: list[str] = []
        gap = rng.choice(("", " "))  # Tanzil parts a pause mark from its word, and printed Qurans set it on the word
        for at, following in enumerate([*words[1:], "هُوَ"]):
            word, chance = _before(words[at], following), rng.random()
            if following[0] in _MERGING and _merges(words[at], following[0]) and at + 1 < len(words):
                words[at + 1] = following[0] + SHADDA + following[1:]
            if chance < 0.08:
                word += gap + rng.choice(_PAUSES)
            elif chance < 0.11:
                word += f" {_END_OF_VERSE}{str(rng.randint(1, rng.choice((30, 286)))).translate(_ARABIC_DIGITS)}"
            line.append(word)
        text = swash_kafs(0.3, " ".join(line), rng)
        yield unicodedata.normalize("NFC", text.replace(SUKUN, _HIGH_SUKUN) if rng.random() < 0.75 else text)


def _spelt(word: str, rng: Random) -> str:
    for old, new in _SPELLINGS:
        word = old.sub(new, word)
    if rng.random() < 0.4:
        word = _INNER_ALEF.sub(DAGGER_ALEF, word)
    # After a letter that joins, the dagger alef stands on a kashida.
    return _JOINED_DAGGER_ALEF.sub(f"\\1ـ{DAGGER_ALEF}", word) if DAGGER_ALEF in word else word


def _merges(word: str, letter: str) -> bool:
    return bool(_LAST_TANWEEN.search(word)) or word.endswith(f"ن{SUKUN}") or (word[-2:], letter) == (f"م{SUKUN}", "م")


def _before(word: str, following: str) -> str:
    """Mark the word's end as it is recited before the next word."""
    letter = following[0]
    if letter == WASLA:
        return word
    if tanween := _LAST_TANWEEN.search(word):
        # A meem on the tanween's own side is pronounced. One on the far side is the code for an open tanween.
        high = (letter == "ب") != (tanween[1][0] == TANWEEN[KASRA])
        return word if letter in _THROAT else _LAST_TANWEEN.sub(f"\\1{_HIGH_MEEM if high else _LOW_MEEM}", word)
    if word.endswith(f"ن{SUKUN}") and letter not in _THROAT:
        return word[:-1] + _HIGH_MEEM * (letter == "ب")
    if word.endswith(f"م{SUKUN}") and letter in "مب":
        return word[:-1]
    if _LONG_PRONOUN.search(word) and not re.search("لَّه.$", word):
        word += _SMALL_WAW if word[-1] == DAMMA else _SMALL_YEH
    elif _LAST_ALEF_MAKSURA.search(word):
        word += DAGGER_ALEF
    if letter not in _HAMZAS:
        return word
    return re.sub(f"([اى{DAGGER_ALEF}{_SMALL_WAW}{_SMALL_YEH}]$|و(?=ا{_SILENT}$))", f"\\1{_MADDA}", word, count=1)

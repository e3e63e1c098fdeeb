"""Random words in Arabic, Persian and Urdu, with the punctuation, numbers and spellings of old books and letters."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from random import Random

from datagen.arabic.joining import ZWNJ
from datagen.arabic.labels import BASIC_LETTERS
from datagen.arabic.normalise import clean_line
from datagen.text.lexicon import word_frequencies

_PHRASES = Path(__file__).with_name("phrases")
_CLASSICAL = Path(__file__).with_name("classical") / "phrases.txt"
_LINES = 40_000
_WORDS_IN_A_LINE = 12
_FREQUENCY_POWER = 0.88
_WESTERN, _ARABIC, _PERSIAN = "0123456789", "٠١٢٣٤٥٦٧٨٩", "۰۱۲۳۴۵۶۷۸۹"
_KASRA, _HAMZA_ABOVE, _SWASH_KAF = "\u0650", "\u0654", "\u06aa"
_JOINS_LEFT = "بپتٹثجچحخسشصضطظعغفقکگلمنهہھی"


def _sometimes(chance: float, old: str, new: str, text: str, rng: Random) -> str:
    return re.sub(old, new, text) if rng.random() < chance else text


def swash_kafs(chance: float, text: str, rng: Random) -> str:
    """In some lines, write half of the kafs that join a letter in their long form, which fills a line."""
    if rng.random() >= chance:
        return text
    return re.sub(r"[كک](?=[\u064b-\u0652]*\w)", lambda kaf: rng.choice((kaf[0], _SWASH_KAF)), text)


def _arabic_word(word: str, rng: Random) -> str:
    chance = rng.random()
    if chance > 0.985:  # an initial, an abbreviation or the letter of a list
        return rng.choice(BASIC_LETTERS)
    if chance < 0.1 and word[0] not in "وف":
        return rng.choice("وووف") + word
    if chance < 0.16 and len(word) > 2 and not word.startswith("ال") and word[-1] not in "ةىءاه":
        return word + rng.choice(("ه", "ه", "ها", "هم", "كم", "ك", "نا", "ي", "ا", "اً"))
    return word


def _arabic_spelling(text: str, rng: Random) -> str:
    text = _sometimes(0.35, "[أإ]", "ا", text, rng)
    text = _sometimes(0.12, r"ي\b", "ى", text, rng)
    text = _sometimes(0.1, "ى", "ي", text, rng)
    text = _sometimes(0.15, "ة", "ه", text, rng)
    return swash_kafs(0.1, _sometimes(0.1, r"ئ(?=\w)", "ي", text, rng), rng)


def _persian_word(word: str, rng: Random) -> str:
    """Give some words the endings, prefixes and signs of ezafe that books have more of than the word list."""
    chance = rng.random()
    if word in ("می", "نمی"):
        return word + rng.choice((ZWNJ, ZWNJ, "", " ")) + rng.choice(_PERSIAN_VERBS)
    if len(word) < 3 or chance > 0.09:
        return word
    if chance < 0.015:
        return word + (_HAMZA_ABOVE if word[-1] == "ه" else _KASRA * (word[-1] not in "او"))
    endings = ("ای", "اند", "است", "ها", "ام") if word[-1] == "ه" else ("ها", "های", "تر", "ترین")
    return word + ZWNJ * (word[-1] in _JOINS_LEFT) + rng.choice(endings)


_PERSIAN_VERBS = [
    "شود",
    "کند",
    "کنند",
    "باشد",
    "گوید",
    "گفت",
    "کرد",
    "آید",
    "رود",
    "دهد",
    "توان",
    "دانم",
    "شد",
    "رسد",
    "خواهد",
    "فرمود",
    "نماید",
    "گردد",
    "آورد",
]


def _persian_spelling(text: str, rng: Random) -> str:
    if rng.random() < 0.6:
        return text
    text = _sometimes(0.4, "گ", "ک", text, rng)
    text = _sometimes(0.3, "آ", "ا", text, rng)
    text = _sometimes(0.3, r"ک\b", "ك", text, rng)
    text = _sometimes(0.5, rf"(?<=می){ZWNJ}|{ZWNJ}(?=ها|تر)", "", text, rng)
    text = _sometimes(0.5, r"(?<=\bدر) |(?<=\bاز) |(?<=\bو) |(?<=[ادرو]) (?=را\b)", "", text, rng)
    return swash_kafs(0.4, _sometimes(0.7, r"\bبه ", "ب", text, rng), rng)


def _urdu_word(word: str, rng: Random) -> str:
    return word + _KASRA if rng.random() < 0.006 and len(word) > 2 and word[-1] in "بتدرسقلمن" else word


def _urdu_spelling(text: str, rng: Random) -> str:
    if rng.random() < 0.5:
        return text
    text = _sometimes(0.6, "ھ", "ہ", text, rng)
    text = _sometimes(0.6, "ں", "ن", text, rng)
    text = _sometimes(0.5, r"\bا(?=[سن]\b)", "او", text, rng)
    return _sometimes(0.4, rf"(?<=[{_JOINS_LEFT}]) (?=(?:کو|کے|کی|کا|سے|پر|گا|گے)\b)", "", text, rng)


@dataclass(frozen=True)
class _Language:
    letters: str
    variants: dict[int, int]  # other languages' code points for the same letters
    digits: tuple[str, ...]
    stops: str
    references: tuple[str, ...]
    inflect: Callable[[str, Random], str]
    respell: Callable[[str, Random], str]


_SHARED = "ءآأؤئابتثجحخدذرزسشصضطظعغفقلمنو"
_LANGUAGES = {
    "ar": _Language(
        _SHARED + "إةكهىي",
        {},
        (_ARABIC, _ARABIC, _WESTERN),
        "،،،،،،.....::؛؟!",
        ("سنة {}", "{} هـ", "{}م", "رقم {}", "ص {}"),
        _arabic_word,
        _arabic_spelling,
    ),
    "fa": _Language(
        _SHARED + "پچژکگهی" + ZWNJ,
        str.maketrans("يكى", "یکی"),
        (_PERSIAN,) * 7 + (_WESTERN,),
        "،،،،،،.....::؛؟!",
        ("سال {}", "ص {}", "ج {}", "{} ق", "{} تومان"),
        _persian_word,
        _persian_spelling,
    ),
    "ur": _Language(
        _SHARED + "پٹچڈڑژکگںھہۂۃیےۓ",
        str.maketrans("يكىه", "یکیہ"),
        (_PERSIAN,) * 3 + (_WESTERN,),
        "۔۔۔۔۔۔۔۔۔،،،:؟!",
        ("{}ء", "{}ھ", "صفحہ {}", "سنہ {}", "{} روپے"),
        _urdu_word,
        _urdu_spelling,
    ),
}


def running_lines(code: str) -> Iterator[str]:
    """Yield the same meaningless lines every time. Each keeps to one spelling and one set of digits."""
    language, rng = _LANGUAGES[code], Random(0)
    letters = frozenset(language.letters)
    spelt = ((word.translate(language.variants).strip(ZWNJ), share) for word, share in word_frequencies(code).items())
    words, shares = zip(*((word, share) for word, share in spelt if word and letters.issuperset(word)), strict=True)
    weights = list(accumulate(share**_FREQUENCY_POWER for share in shares))
    files = [_PHRASES / f"{code}.txt", *[_CLASSICAL] * (code == "ar")]
    phrases = [phrase for file in files for phrase in file.read_text(encoding="utf-8").splitlines()]
    for _ in range(_LINES):
        line: list[str] = []
        gap, stop_chance = " " * (rng.random() < 0.35), rng.choice((0, 0.2, 0.4, 0.5))
        while len(line) < _WORDS_IN_A_LINE:
            kind = rng.random()
            if kind < 0.88:
                chosen = rng.choices(words, cum_weights=weights, k=rng.randint(2, 6))
                clause = " ".join(language.inflect(word, rng) for word in chosen)
            else:
                clause = rng.choice(phrases) if kind < 0.95 else _number(language, rng)
            if rng.random() < stop_chance / 8:
                clause = clause.join(rng.choice(("()", "()", "«»", '""', "[]")))
            line += (clause + (gap + rng.choice(language.stops)) * (rng.random() < stop_chance)).split()
        digits = str.maketrans(_WESTERN, rng.choice(language.digits))
        yield clean_line(language.respell(" ".join(line), rng).translate(digits))


def _number(language: _Language, rng: Random) -> str:
    if rng.random() < 0.15:
        return f"{rng.randint(1200, 2030)}/{rng.randint(1, 12)}/{rng.randint(1, 30)}"
    return rng.choice(("{}", "{}", "({})", *language.references)).format(rng.randrange(rng.choice((10, 100, 2030))))

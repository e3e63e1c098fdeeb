"""Composes lines of random words with the punctuation, numbers and spellings of printed books and old letters.

One `Style` describes `books`, and each lexicon whose name ends in `-text`. The lines mean nothing.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate, islice
from pathlib import Path
from random import Random

from datagen.arabic.joining import ZWNJ, is_arabic_letter
from datagen.arabic.normalise import clean_line
from datagen.core.errors import import_extra
from datagen.text.running_styles import STYLES, WESTERN, Style
from datagen.text.sources import prose_lines
from datagen.text.splits import split_of_text
from datagen.text.units import sentences

_MOST_WORDS = 100_000
_WORDS_IN_A_LINE = 12
_FREQUENCY_POWER = 0.87  # under 1, so that the commonest words don't crowd out the rest
_DEFAULT_SPLITS = (0.8, 0.1, 0.1)
_ACCENTED = "àáâäçèéêëíîïñóôöùúûüœ"
# Arabic in Latin letters, as scholars write it. A letter that is repeated is drawn more often.
_ROMAN_CONSONANTS = (*"bbtdrrzsfqkllmmnnhhwyjḥḥṣḍṭẓšġʿʿʾʾ", "th", "kh", "dh", "sh", "gh")
_ROMAN_VOWELS = "aaaaiiuāāāīīū"


def word_frequencies(language: str) -> dict[str, float]:
    """Return wordfreq's commonest words that are all in the language's script, with their frequencies."""
    is_letter = str.isascii if language == "en" else is_arabic_letter
    frequencies = import_extra("wordfreq", "lexicon").get_frequency_dict(language)
    words: dict[str, float] = {}
    for word, frequency in frequencies.items():
        if all(is_letter(char) or char == ZWNJ for char in word) and (cleaned := clean_line(word)):
            words.setdefault(cleaned, frequency)
            if len(words) == _MOST_WORDS:
                break
    return words


def running_lines(lexicon: str) -> Iterator[str]:
    """Yield the same lines every time. Each keeps to one spelling and one set of digits."""
    style = STYLES[lexicon]
    composer = _Composer(style)
    return (composer.line() for _ in range(style.lines))


class _Composer:
    def __init__(self, style: Style) -> None:
        self._style, self._rng = style, Random(0)
        letters, favoured = frozenset(style.letters), frozenset(style.favoured_letters)
        self._words, weights = [], []
        for word, frequency in word_frequencies(style.language).items():
            if (word := word.translate(style.variants).strip(ZWNJ)) and letters.issuperset(word):
                self._words.append(word)
                weights.append(frequency**_FREQUENCY_POWER * (1 if favoured.isdisjoint(word) else 1.8))
        self._word_weights = list(accumulate(weights))
        self._phrases = [phrase for name in style.phrase_files for phrase in _own_list(name).splitlines()]
        self._clauses: list[Callable[[], str]] = [getattr(self, kind) for kind in style.clauses]
        self._clause_weights = list(accumulate(style.clauses.values()))
        self._digits: dict[int, int] = {}

    def line(self) -> str:
        style, rng = self._style, self._rng
        digits = rng.choice(style.digits)
        self._digits = str.maketrans("٫٬", ".,") if digits == WESTERN else str.maketrans(WESTERN, digits)
        gap, stop_chance = " " * (rng.random() < 0.33), rng.choice(style.stop_chances)
        words: list[str] = []
        while len(words) < _WORDS_IN_A_LINE:
            clause = rng.choices(self._clauses, cum_weights=self._clause_weights)[0]()
            if rng.random() < stop_chance / 5:
                clause = f"{gap}{clause}{gap}".join(rng.choice(style.brackets))
            if rng.random() < stop_chance:
                clause += gap + rng.choice(style.stops)
            words += clause.split()
        return clean_line(style.respell(" ".join(words), rng))

    def words(self) -> str:
        chosen = self._rng.choices(self._words, cum_weights=self._word_weights, k=self._rng.randint(1, 6))
        return " ".join(self._style.inflect(word, self._rng) for word in chosen)

    def phrase(self) -> str:
        return self._excerpt(self._rng.choice(self._phrases))

    def prose(self) -> str:
        return self._excerpt(self._rng.choice(_train_sentences()))

    def person(self) -> str:
        rng, names = self._rng, _own_words("classical/names.txt")
        parts = [rng.choice(("", "", "", "أبو ", "أبي ", "ابن ", "عن ", "و")) + rng.choice(names)]
        for _ in range(rng.randint(0, 2)):
            servant = f"عبد {rng.choice(('الله', 'الله', 'الرحمن', 'الملك', 'العزيز'))}"
            parts += ["بن", servant if rng.random() < 0.2 else rng.choice(names)]
        return " ".join(parts + [rng.choice(_own_words("classical/nisbas.txt"))] * (rng.random() < 0.5))

    def number(self) -> str:
        values = (self._rng.randrange(self._rng.choice((10, 100, 1000, 2030))) for _ in range(2))
        return self._rng.choice(self._style.numbers).format(*values, self._rng.randrange(1000)).translate(self._digits)

    def date(self) -> str:
        rng = self._rng
        return f"{rng.randint(1200, 2030)}/{rng.randint(1, 12)}/{rng.randint(1, 30)}".translate(self._digits)

    def latin(self) -> str:
        rng = self._rng
        case = rng.choice((str.lower, str.title, str.title, str.title, str.upper))
        chosen = rng.sample(_english_words(), rng.randint(1, 4))
        words = [case(word) + rng.choice(("",) * 8 + (",", ".")) for word in chosen]
        return " ".join(words + [str(rng.randint(1, 2030))] * (rng.random() < 0.2))

    def accented(self) -> str:
        chosen = self._rng.choice(self._rng.choice(_accented_words()))
        return self._rng.choice((str.lower, str.lower, str.title))(chosen)

    def romanised(self) -> str:
        rng = self._rng
        syllables = (rng.choice(_ROMAN_CONSONANTS) + rng.choice(_ROMAN_VOWELS) for _ in range(rng.randint(1, 3)))
        word = "".join(each + rng.choice(_ROMAN_CONSONANTS) * (rng.random() < 0.5) for each in syllables)
        return rng.choice(("", "", "al-")) + rng.choice((word, word.capitalize()))

    def address(self) -> str:
        first, second = self._rng.sample(_english_words(), 2)
        forms = ("{}@{}.example", "{}_{}@example.com", "www.{}-{}.example", "https://example.org/{}/{}", "@{}_{}")
        return self._rng.choice(forms).format(first, second)

    def _excerpt(self, text: str) -> str:
        words = text.split()
        start = self._rng.randrange(max(len(words) - 3, 1))
        return " ".join(words[start : start + self._rng.randint(3, 6)])


def _own_list(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


@cache
def _own_words(name: str) -> list[str]:
    return _own_list(name).split()


@cache
def _english_words() -> list[str]:
    english = import_extra("wordfreq", "lexicon").get_frequency_dict("en", "small")
    return [word for word in islice(english, 20_000) if word.isascii() and word.isalpha()]


@cache
def _accented_words() -> list[list[str]]:
    """Return, for each accented letter of French, German and Spanish, some words that have it."""
    frequency_dict = import_extra("wordfreq", "lexicon").get_frequency_dict
    spelt = re.compile(f"[a-z{_ACCENTED}]+").fullmatch
    words = [word for tag in ("fr", "de", "es") for word in frequency_dict(tag, "small") if spelt(word)]
    return [found for letter in _ACCENTED if (found := [word for word in words if letter in word])]


@cache
def _train_sentences() -> list[str]:
    """Return the bundled prose's train split, so that a model trained on this text has not seen the other splits."""
    lines = (line for line in prose_lines() if not split_of_text(line, _DEFAULT_SPLITS))
    return [text for text in sentences(lines) if not split_of_text(text, _DEFAULT_SPLITS)]

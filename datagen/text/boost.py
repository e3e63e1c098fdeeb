"""Favouring text that holds rare letter forms."""

from collections import Counter
from collections.abc import Iterator

from datagen.arabic.joining import is_arabic_letter, split_letters
from datagen.text.corpus import Corpus

_SURVEYED_UNITS = 2_000
_SURVEYED_CHARACTERS = 300


def _forms(text: str) -> Iterator[tuple[str, str]]:
    letters = split_letters(text[:_SURVEYED_CHARACTERS])
    return ((letter.base, letter.form) for letter in letters if is_arabic_letter(letter.base))


class Rarity:
    """Scores text by how rare its letter forms are in an even sample of the corpus."""

    def __init__(self, corpus: Corpus) -> None:
        numbers = range(0, corpus.count(), max(corpus.count() // _SURVEYED_UNITS, 1))
        self._counts = Counter(form for number in numbers for form in _forms(corpus.get(number)[0]))

    def __call__(self, text: str) -> float:
        weights = [1 / (self._counts[form] + 1) for form in _forms(text)]
        return sum(weights) / len(weights) if weights else 0.0

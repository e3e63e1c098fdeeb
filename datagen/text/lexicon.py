"""Text from wordfreq's word lists."""

from collections.abc import Iterator
from itertools import accumulate
from random import Random

from datagen.arabic.joining import ZWNJ, is_arabic_letter
from datagen.arabic.normalise import clean_line
from datagen.core.errors import import_extra

LICENCE = "CC-BY-SA-4.0"
_WORDS = 100_000
_SENTENCES = 50_000
# Under 1, so that the hundred commonest words don't crowd out the rest.
_FREQUENCY_POWER = 0.7


def word_frequencies(language: str) -> dict[str, float]:
    """Return the commonest words that are all Arabic letters, commonest first."""
    frequencies = import_extra("wordfreq", "lexicon").get_frequency_dict(language)
    words: dict[str, float] = {}
    for word, frequency in frequencies.items():
        if all(is_arabic_letter(char) or char == ZWNJ for char in word) and (cleaned := clean_line(word)):
            words.setdefault(cleaned, frequency)
            if len(words) == _WORDS:
                break
    return words


def lexicon_lines(language: str, *, sentences: bool) -> Iterator[str]:
    """Yield each word, or else the same meaningless sentences of random words every time."""
    frequencies = word_frequencies(language)
    words = list(frequencies)
    if not sentences:
        yield from words
        return
    rng = Random(0)
    weights = list(accumulate(frequency**_FREQUENCY_POWER for frequency in frequencies.values()))
    for _ in range(_SENTENCES):
        yield " ".join(rng.choices(words, cum_weights=weights, k=rng.randint(4, 12))) + "."

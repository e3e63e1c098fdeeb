"""Count one language's words, and the letter n-grams within them. Generated text has no word order to teach."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import regex

from baselines.shared.arrays import Integers
from baselines.shared.ngram import Ngram, build_ngram, count_ngrams
from datagen.arabic.normalise import strip_marks

ORDER = 5
BOUNDARY = 0  # the token of whatever is no letter
MAX_LETTERS = 400
_DAMPING = 0.6  # a word counts as this power of its frequency: other texts have other common words
_MAX_ROWS = 120_000  # of each length
_MAX_WORDS = 150_000
_WORD = regex.compile(r"[[\p{Script=Arabic}&&\p{Lo}--[\ufdf0-\ufdfd]]\u200c]+", regex.V1)
_UNSPELT = regex.compile(r"[\p{Mn}\u0640]")


def is_letter(char: str) -> bool:
    """Return whether a character is an Arabic-script letter or ZWNJ."""
    return bool(_WORD.match(char))


def is_transparent(char: str) -> bool:
    """Tell whether a character neither belongs to a word's spelling nor ends it."""
    return bool(_UNSPELT.match(char)) or not strip_marks(char)


def words_of(text: str) -> list[str]:
    """Return a text's Arabic-script words, without marks or kashidas."""
    return _WORD.findall(_UNSPELT.sub("", strip_marks(text)))


class WordCounts(NamedTuple):
    """One language's words, in the order of their code points, and how often each was met."""

    words: str  # parted by spaces
    counts: Integers

    @classmethod
    def of(cls, words: Counter[str]) -> "WordCounts":
        """Keep the commonest of these words."""
        kept = sorted(words.most_common(_MAX_WORDS))
        return cls(" ".join(word for word, _ in kept), np.array([count for _, count in kept], np.int32))

    def check(self) -> None:
        """Raise `ValueError` unless each word has a count."""
        if self.counts.dtype != np.int32 or self.counts.shape != (self.words.count(" ") + 1,) or self.counts.min() < 1:
            raise ValueError("not a word list")

    def log_probabilities(self) -> dict[str, float]:
        """Return the natural logarithm of each word's probability."""
        return dict(zip(self.words.split(" "), np.log(self.counts / self.counts.sum()).tolist(), strict=True))


class LetterCounts(NamedTuple):
    """The counts of one language's letter n-grams."""

    letters: str  # token n + 1 is `letters[n]`
    rows: Integers  # from `count_ngrams`

    @classmethod
    def of_words(cls, words: Mapping[str, int], alphabet: str) -> "LetterCounts":
        """Count the n-grams of words with their frequencies.

        All the alphabet's letters get a token, so that those which the language lacks are unlikely in it.
        """
        letters = "".join(sorted(filter(is_letter, alphabet)))
        tokens = {ord(letter): number for number, letter in enumerate(f" {letters}")}
        least = min(words.values())
        text = " " + "".join(f"{word} " * math.floor((words[word] / least) ** _DAMPING) for word in sorted(words))
        numbers, size = np.frombuffer(text.translate(tokens).encode("utf-32-le"), "<u4"), len(tokens)
        rows = count_ngrams(numbers.astype(np.int64), size, ORDER)
        for place in range(1, ORDER - 1):  # none reaches across a boundary
            rows = rows[(rows[:, 0] <= place + 1) | (rows[:, 1] // size**place % size != BOUNDARY)]
        kept = []
        for length in range(1, ORDER + 1):
            own = rows[rows[:, 0] == length]
            kept.append(own[np.sort(np.argsort(-own[:, 2], kind="stable")[:_MAX_ROWS])])
        return cls(letters, np.concatenate(kept))

    def check(self) -> None:
        """Raise `ValueError` unless these are counts of n-grams of the letters."""
        if not (isinstance(self.letters, str) and len(self.letters) < MAX_LETTERS and self.rows.dtype == np.int64):
            raise ValueError("not an n-gram")
        lengths, ngrams, counts = self.rows.T
        if not (
            set(np.unique(lengths)) <= set(range(1, ORDER + 1))
            and ((ngrams >= 0) & (ngrams < (len(self.letters) + 1) ** lengths) & (counts > 0)).all()
            and (np.diff(ngrams)[np.diff(lengths) == 0] > 0).all()
            and (np.diff(lengths) >= 0).all()
        ):
            raise ValueError("not an n-gram")

    def shares(self) -> dict[str, float]:
        """Return the share of the text that each letter is."""
        _, tokens, counts = self.rows[(self.rows[:, 0] == 1) & (self.rows[:, 1] != BOUNDARY)].T
        return {
            self.letters[token - 1]: share
            for token, share in zip(tokens, (counts / counts.sum()).tolist(), strict=True)
        }

    def automaton(self) -> Ngram:
        """Return the smoothed n-gram model."""
        return build_ngram(self.rows, len(self.letters) + 1, ORDER)

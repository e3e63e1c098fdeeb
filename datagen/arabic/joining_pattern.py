"""Reduces a word to its joining pattern, so that its letters and sub-words are found once for all words like it."""

import re
from functools import lru_cache

from datagen.arabic.joining import (
    ALEFS,
    LAMS,
    Letter,
    is_arabic_letter,
    is_invisible,
    is_mark,
    joining_type,
    split_letters,
)

_MAYBE_LAM_ALEF = re.compile(rf"[{LAMS}]\W*[{ALEFS}]")  # \W includes marks


class _Representatives(dict[int, str]):
    """Maps each character to the first one seen that behaves as it does."""

    def __init__(self, *groups: str) -> None:
        self._groups = groups
        # These two stand in for their kinds, so that no lam-alef arises where there was none.
        self._by_behaviour = {self._behaviour(char): char for char in "بر"}

    def _behaviour(self, char: str) -> tuple[object, ...]:
        traits = joining_type(char), is_mark(char), is_invisible(char), char.isspace(), is_arabic_letter(char)
        return *traits, *(char in group for group in self._groups)

    def __missing__(self, code: int) -> str:
        self[code] = self._by_behaviour.setdefault(self._behaviour(chr(code)), chr(code))
        return self[code]


_PLAIN, _WITH_LAM_ALEF = _Representatives(), _Representatives(LAMS, ALEFS)


def pattern_of(text: str) -> str:
    """Return text of the same length whose letters have the same spans, forms and sub-words."""
    return text.translate(_WITH_LAM_ALEF if _MAYBE_LAM_ALEF.search(text) else _PLAIN)


@lru_cache(maxsize=16_384)
def letters_of(pattern: str) -> tuple[Letter, ...]:
    """Return `split_letters` of a joining pattern, from a cache."""
    return tuple(split_letters(pattern))

"""Words that join alike share a pattern, so how they are built is worked out once for all of them."""

from functools import lru_cache

from datagen.script.joining import (
    LAM,
    LIGATING_ALEFS,
    Letter,
    is_arabic_letter,
    is_invisible,
    is_mark,
    joining_type,
    split_letters,
)


class _StandIns(dict[int, str]):
    """Maps each character to the first one seen that behaves as it does."""

    def __init__(self) -> None:
        self._by_behaviour: dict[tuple, str] = {}

    def __missing__(self, code: int) -> str:
        char = chr(code)
        behaviour = joining_type(char), is_mark(char), is_invisible(char), char.isspace(), is_arabic_letter(char)
        self[code] = self._by_behaviour.setdefault((*behaviour, char == LAM, char in LIGATING_ALEFS), char)
        return self[code]


_STAND_INS = _StandIns()


def pattern_of(text: str) -> str:
    """Return text of the same length that has the same letters' spans, forms and sub-words."""
    return text.translate(_STAND_INS)


@lru_cache(maxsize=16_384)
def letters_of(pattern: str) -> tuple[Letter, ...]:
    return tuple(split_letters(pattern))

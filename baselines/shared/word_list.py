"""Read the file that the `words` option names: a word list, or any text to take the words from."""

from collections import Counter
from pathlib import Path

import regex

from datagen.arabic.joining import TATWEEL, is_arabic_letter
from datagen.arabic.normalise import strip_marks
from datagen.core.errors import InputError
from datagen.text.sources import read_lines

_LETTER_RUN = regex.compile(r"[\p{L}&&\p{Script=Arabic}]+", regex.VERSION1)
_TOKEN = regex.compile(r"[\p{L}\p{N}](?:\S*[\p{L}\p{N}\p{M}])?")


def read_words(path: Path, *, split_tokens: bool = True, max_words: int | None = None) -> set[str]:
    """Return the Arabic words, without marks or kashidas.

    A token that holds more than Arabic letters, such as كتاب/قلم, gives its runs of them only with `split_tokens`.
    """
    words: set[str] = set()
    for line in read_lines([str(path)], Counter(), has_encoding_option=False):
        bare = strip_marks(line).replace(TATWEEL, "")
        if split_tokens:
            words.update(_LETTER_RUN.findall(bare))
        else:
            words.update(token for token in set(_TOKEN.findall(bare)) - words if all(map(is_arabic_letter, token)))
        if max_words is not None and len(words) > max_words:
            raise InputError(f"{path} is past the limit of {max_words:,} different words")
    if not words:
        raise InputError(f"the word list {path} has no Arabic words")
    return words

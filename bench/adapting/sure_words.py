"""Cut the words that a model is surest of out of the scans' lines, and compose new lines from them.

Whole lines would teach the model its own errors again, and it would soon know them by heart.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

import numpy as np
import regex

from bench.aligning.scanned_lines import Draft
from datagen.core.arrays import Grey

_LEFT_TO_RIGHT = regex.compile(r"\p{Bidi_Class=L}")  # two such words would not keep the order that they are laid in
_FEWEST_COLUMNS, _FEWEST_CHARACTERS = 3, 6  # of a word, and of all that a line gives
_MOST_WORDS = 7  # of a composed line


class Cutting(NamedTuple):
    """A word, or a whole line if the recognizer rates no words, and its columns of the line's image."""

    text: str
    columns: slice
    confidence: float


def sure_words(drafts: Sequence[Draft], excluded: Collection[int], share: float) -> dict[int, list[Cutting]]:
    """Return, by line, the most confident words of the other drafts. They hold about this share of the characters."""
    cuttings = {number: _cuttings(draft) for number, draft in enumerate(drafts) if number not in excluded}
    rated = sorted((word.confidence for words in cuttings.values() for word in words for _ in word.text), reverse=True)
    if not (count := round(share * len(rated))):
        return {}
    sure = {at: [word for word in words if word.confidence >= rated[count - 1]] for at, words in cuttings.items()}
    return {at: words for at, words in sure.items() if sum(len(word.text) for word in words) >= _FEWEST_CHARACTERS}


def composed(line: Grey, words: Sequence[Cutting], rng: Random) -> tuple[Grey, str]:
    """Return the image and the text of a new line, which has some of a line's words in any order."""
    chosen = rng.sample(words, min(len(words), _MOST_WORDS))
    return np.hstack([line[:, word.columns] for word in reversed(chosen)]), " ".join(word.text for word in chosen)


def _cuttings(draft: Draft) -> list[Cutting]:
    if not draft.words or any("confidence" not in word for word in draft.words):
        return [Cutting(draft.text, slice(None), draft.confidence)] if draft.confidence and draft.text else []
    words = sorted(draft.words, key=lambda word: word["box"][0] + word["box"][2])
    cuts = [max(int(left["box"][2] + right["box"][0]) // 2, 0) for left, right in pairwise(words)]
    return [
        Cutting(word["text"], slice(start, end), word["confidence"])
        for word, start, end in zip(words, [0, *cuts], [*cuts, None], strict=True)
        if (word["box"][2] if end is None else end) - start >= _FEWEST_COLUMNS
        and not _LEFT_TO_RIGHT.search(word["text"])
    ]

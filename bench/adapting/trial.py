"""Hold some of the user's lines out of all training, and judge a model by them."""

from collections.abc import Collection, Mapping, Sequence
from random import Random
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz, process
from rapidfuzz.distance import Levenshtein

from bench.aligning.align import label_lines
from bench.metrics.scoring import Scoring

TRANSCRIBED, ALIGNED, WORDS = "transcriptions", "edition", "words"

_SHARE, _FEWEST, _MOST = 0.1, 8, 60  # of the lines that are held out
_LEAST_LABELLED = 20  # lines, of which some can be spared
_ALIKE = 70  # per cent of two texts, at which they may be of one line
_SCORING, _SPELLING = Scoring(fold_persian=True), Scoring("letters", fold_persian=True, fold_spelling=True)
_SHORTEST_WORD = 3  # letters. Nearly any shorter run of them is some word


class Trial(NamedTuple):
    """The lines that are held out, by number, and what stands in for their truth."""

    kind: str
    lines: list[int]
    texts: list[str]  # their labels or, under `WORDS`, their first drafts

    def error(self, readings: Sequence[str], vocabulary: Collection[str]) -> float:
        """Return the CER of some readings or, under `WORDS`, the share of the letters that are in no known word."""
        if self.kind != WORDS:
            pairs = [
                (_SCORING.text(truth), _SCORING.text(read)) for truth, read in zip(self.texts, readings, strict=True)
            ]
            return sum(Levenshtein.distance(*pair) for pair in pairs) / max(sum(len(truth) for truth, _ in pairs), 1)
        read, drafted = (words_of(" ".join(texts)) for texts in (readings, self.texts))
        known = sum(len(word) for word in read if word in vocabulary and len(word) >= _SHORTEST_WORD)
        # A model that leaves words out must not gain by it.
        letters = max(sum(len(word) for word in words if len(word) >= _SHORTEST_WORD) for words in (read, drafted))
        return 1 - known / max(letters, 1)

    def copies(self, texts: Sequence[str]) -> set[int]:
        """Return the numbers of the held-out lines, and of all that read like them, as a second scan would."""
        own, others = ([*map(_SPELLING.text, each)] for each in (self.texts, texts))
        return {
            *self.lines,
            *np.flatnonzero(process.cdist(own, others, scorer=fuzz.ratio).max(axis=0) > _ALIKE).tolist(),
        }

    def without_its_words(self, text: str) -> str:
        """Return a text without the passages that the held-out lines are of."""
        labels = label_lines(self.texts, text)
        bounds = [0, *(place for span in sorted(labels.spans.values()) for place in span), None]
        text = " ".join(labels.edition[start:end] for start, end in zip(bounds[::2], bounds[1::2], strict=True))
        for own in self.texts * (self.kind != WORDS):
            text = text.replace(own, " ") if own.count(" ") > 2 else text
        return text


def choose_trial(transcribed: Mapping[int, str], aligned: Mapping[int, str], drafts: Sequence[str], seed: int) -> Trial:
    """Hold out lines that have the best truth there is enough of."""
    read = {number: draft for number, draft in enumerate(drafts) if draft and number not in transcribed}
    kinds = [(TRANSCRIBED, transcribed), (ALIGNED, {**aligned, **transcribed})]
    kind, texts = next((each for each in kinds if len(each[1]) >= _LEAST_LABELLED), (WORDS, read))
    count = min(max(round(_SHARE * len(texts)), _FEWEST), _MOST, (len(texts) + 1) // 2)
    lines = sorted(Random(seed).sample(sorted(texts), count))
    return Trial(kind, lines, [texts[number] for number in lines])


def words_of(text: str) -> list[str]:
    """Return a text's words in the Arabic script, with the variants of a letter spelt alike."""
    return _SPELLING.words(text)

"""Gives the prose that mashq draws without `--text`: written passages, and then composed sentences without end."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice
from random import Random

from datagen.arabic.normalise import clean_line, strip_marks
from datagen.text.digits import DIGIT_CHARACTERS, draw_digits
from datagen.text.grammar import grammar
from datagen.text.languages import BILINGUAL, own_language
from datagen.text.settings import CorpusSettings
from datagen.text.sources import PROSE
from datagen.text.splits import part_by_word, split_of_text
from datagen.text.units import sentences

_FIRST_LINES = 1_000
_MOST_COMPOSED = 5_000  # for one sample, or a font that can draw none of them would never be done
_SENTENCES_ON_A_TOPIC = 12
_WITH_ENGLISH = 0.6  # the share of a bilingual text's sentences that have English words
_has_digit = re.compile("[0-9]").search


class OwnProse:
    """Our own sentences, by split. Like any text, a composed sentence belongs to the split that its spelling gives."""

    def __init__(self, settings: CorpusSettings) -> None:
        self._settings = settings
        self.language = own_language(settings.language)

    def characters(self) -> set[str]:
        """Return every character that a composed sentence may have."""
        digits = {"en": "", "fa": "۰۱۲۳۴۵۶۷۸۹٪٫٬", "ur": "۰۱۲۳۴۵۶۷۸۹٪٫٬"}.get(self.language, DIGIT_CHARACTERS)
        return grammar(self.language[:2]).characters.union(digits)

    def first_lines(self) -> Iterator[str]:
        """Yield the same composed lines every time, which stand for the written passages that only Arabic has."""
        rng, topics = Random(0), list(grammar(self.language[:2]).topics)
        return (_compose(self.language, rng.choice(topics), rng, own_digits=True) for _ in range(_FIRST_LINES))

    def running(self, split: int, rng: Random) -> Iterator[str]:
        """Yield composed sentences of a split, several on one topic and then several on another."""
        topics = list(grammar(self.language[:2]).topics)
        for _ in range(_MOST_COMPOSED // _SENTENCES_ON_A_TOPIC):
            composed = self.composed(self.language, rng.choice(topics), split, rng, own_digits=True)
            yield from islice(composed, _SENTENCES_ON_A_TOPIC)

    def composed(
        self, language: str, topic: str, split: int, rng: Random, *, own_digits: bool = False
    ) -> Iterator[str]:
        """Yield composed sentences of a split on one topic. With `own_digits`, each draws its set of digits."""
        for _ in range(_MOST_COMPOSED):
            while not (sentence := self._in_split(_compose(language, topic, rng, own_digits=own_digits), split)):
                pass
            yield sentence

    def written(self, topic: str, split: int, rng: Random) -> Iterator[str]:
        """Yield the split's sentences of a topic's written passage, from some place in its first half."""
        passage = _passage(topic)
        for sentence in passage[rng.randrange(len(passage) // 2 + 1) :]:
            if self._settings.marks == "strip" or self._settings.shaper == "reshaper":
                sentence = clean_line(strip_marks(sentence))
            if kept := self._in_split(sentence, split):
                yield kept

    def _in_split(self, sentence: str, split: int) -> str | None:
        """Return as much of the sentence as the split may have."""
        shares = self._settings.splits
        if self._settings.split_by == "word":
            return dict(part_by_word(sentence, shares, Counter())).get(split)
        return sentence if split_of_text(sentence, shares) == split else None


def _compose(language: str, topic: str, rng: Random, *, own_digits: bool) -> str:
    rule = "mixed" if language == BILINGUAL and rng.random() < _WITH_ENGLISH else "sentence"
    sentence = grammar(language[:2]).compose(rule, topic, rng)
    return draw_digits(rng, language).in_prose(sentence) if own_digits and _has_digit(sentence) else sentence


@cache
def _passage(topic: str) -> list[str]:
    file = PROSE / f"{topic}.txt"
    return list(sentences(map(clean_line, file.read_text("utf-8").splitlines()))) if file.exists() else []

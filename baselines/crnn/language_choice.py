"""Tell the language of each line of a page, by the letters that the network wrote and by the words that they spell."""

from collections.abc import Mapping, Sequence

import numpy as np

from baselines.crnn.language_model import words_of
from baselines.crnn.model import Spelling
from baselines.shared.arrays import Floats

_STRAY = 3e-3  # the least probability of a letter, since the network may give one to any language by mistake
_UNLISTED = -13.0  # as the logarithm of a word's probability
_WORD_WEIGHT = 0.5
_ARABIC_PRIOR = 2.0  # nats
_SWITCH = 9.0  # nats by which a line must favour a language that the rest of its page is not in


class LanguageChooser:
    """Chooses among a model's languages. `listed` has, for each, the logarithms of its words' probabilities."""

    def __init__(self, spellings: Mapping[str, Spelling], listed: Mapping[str, Mapping[str, float]]) -> None:
        self._names = list(spellings)
        self._letters = [spelling.counts.shares() if spelling.counts else {} for spelling in spellings.values()]
        self._folds = [{ord(char): twin[0] for char, twin in each.folds.items() if twin} for each in spellings.values()]
        self._listed = [listed[name] for name in spellings]
        self._prior = _ARABIC_PRIOR * np.equal(self._names, "ar")

    def __call__(self, texts: Sequence[str]) -> list[str]:
        """Return the language of each line of one page, from its text as the network spelt it."""
        scores = np.array([self._scores(text) for text in texts]).reshape(-1, len(self._names))
        scores -= scores.max(axis=1, keepdims=True)
        # A long quotation must not outvote many short lines.
        page = self._prior + scores.clip(-_SWITCH).sum(axis=0)
        others = page - scores.clip(-_SWITCH)
        leaning = (others - others.max(axis=1, keepdims=True)).clip(-_SWITCH)
        return [self._names[number] for number in (scores + leaning).argmax(axis=1)]

    def _scores(self, text: str) -> Floats:
        words = words_of(text)
        letters = "".join(words)
        scores = np.log([[shares.get(letter, 0) + _STRAY for letter in letters] for shares in self._letters]).sum(
            axis=1
        )
        if all(self._listed):
            scores += _WORD_WEIGHT * np.array(
                [
                    sum(listed.get(word.translate(folds), _UNLISTED) for word in words)
                    for folds, listed in zip(self._folds, self._listed, strict=True)
                ]
            )
        return np.asarray(scores, np.float64)

"""Tell the language of each line of a page, by the letters that the network wrote and by the words that they spell."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from baselines.crnn.language_model import words_of
from baselines.crnn.model import Spelling
from baselines.shared.arrays import Floats

_STRAY = 3e-3  # the least probability of a letter, since the network may give one to any language by mistake
# In nats.
_ARABIC_PRIOR = 2.0
_SWITCH = 14.0  # by which a line must favour a language that the rest of its page is not in
_SURE = 7.0  # the lead that its letters must give a language, for a line not to be decoded in the others


class LanguageChooser:
    """Chooses among a model's languages."""

    def __init__(self, spellings: Mapping[str, Spelling]) -> None:
        self._names = list(spellings)
        self._letters = [spelling.counts.shares() if spelling.counts else {} for spelling in spellings.values()]
        self._prior = _ARABIC_PRIOR * np.equal(self._names, "ar")

    def __call__(self, texts: Sequence[str], decoded_score: Callable[[int, str], float]) -> list[str]:
        """Return the language of each line of one page.

        `texts` are as the network spelt them. `decoded_score` says how well a line, by number, decodes in a language.
        """
        letters = ["".join(words_of(text)) for text in texts]
        scores = np.array([self._by_letters(each) for each in letters]).reshape(-1, len(self._names))
        ranked = np.sort(self._with_page(scores), axis=1)
        for number in np.flatnonzero(ranked[:, -1] - ranked[:, -2] < _SURE).tolist():
            if letters[number]:
                scores[number] += [decoded_score(number, name) for name in self._names]
        return [self._names[number] for number in self._with_page(scores).argmax(axis=1)]

    def _by_letters(self, letters: str) -> Floats:
        chances = [[shares.get(char, 0) + _STRAY for char in letters] for shares in self._letters]
        scores: Floats = np.log(chances).sum(axis=1)
        return scores

    def _with_page(self, scores: Floats) -> Floats:
        """Add to each line's scores what the other lines say, within bounds: a page may quote another language."""
        votes = (scores - scores.max(axis=1, keepdims=True)).clip(-_SWITCH)
        others = self._prior + votes.sum(axis=0) - votes
        leaning: Floats = (others - others.max(axis=1, keepdims=True)).clip(-_SWITCH)
        return scores + leaning

"""Correct a word that is not in the word list, by a beam search of the lattice for one that is."""

from bisect import bisect_left
from collections.abc import Iterable

import numpy as np

from baselines.svm.classes import LabelledSpan, class_text, joins_next, joins_previous
from baselines.svm.lattice import Lattice

_MAX_SCORE_LOSS = 8.0  # nats by which a listed word may be less likely than the best reading
_BEAM = 24


class WordList:
    """Sorted words, which can be searched by prefix."""

    def __init__(self, words: Iterable[str]) -> None:
        self._words = sorted(words)

    def _first_from(self, text: str) -> str:
        at = bisect_left(self._words, text)
        return self._words[at] if at < len(self._words) else ""

    def correct(self, word: list[LabelledSpan], lattice: Lattice) -> list[LabelledSpan]:
        """Return the likeliest listed word over the same pieces, unless the classifier is sure of its own."""
        text = "".join(class_text(letter.label) for letter in word)
        if self._first_from(text) == text:
            return word
        floor = sum(map(lattice.score, word)) - _MAX_SCORE_LOSS
        start, stop = word[0].first, word[-1].end
        paths: dict[int, list[tuple[float, str, list[LabelledSpan]]]] = {start: [(0.0, "", [])]}
        for first in range(start, stop):
            for score, prefix, letters in sorted(paths.pop(first, ()), reverse=True)[:_BEAM]:
                joined = bool(letters) and joins_next(letters[-1].label)
                for end in range(first + 1, stop + 1):
                    if (row := lattice.rows.get((first, end))) is None:
                        break
                    scores = score + lattice.scores[row]
                    for number in np.flatnonzero(scores > floor).tolist():
                        label = lattice.labels[number]
                        longer = prefix + class_text(label)
                        fits = longer != prefix and joins_previous(label) == joined
                        if fits and self._first_from(longer).startswith(longer):
                            reading = [*letters, LabelledSpan(first, end, label)]
                            paths.setdefault(end, []).append((scores[number], longer, reading))
        whole = [
            path
            for path in paths.get(stop, ())
            if self._first_from(path[1]) == path[1] and not joins_next(path[2][-1].label)
        ]
        return max(whole)[2] if whole else word

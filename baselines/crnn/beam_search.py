"""Decode CTC frames by prefix beam search with a letter n-gram."""

from typing import Any

import numpy as np

from baselines.crnn.language_model import BOUNDARY, LetterCounts, is_letter, is_transparent
from baselines.shared.arrays import Flags, Probabilities

_BEAM = 12
_MIN_CLASS = 0.004  # of the likeliest class of a frame
_MIN_PREFIX = 0.002  # of the likeliest prefix
_TYPICAL_COST = 2.6  # nats a letter, which is paid back, or the n-gram would favour short readings
_MAX_COST = 10.0  # so that a clearly printed word is read, however strange
_FREE = -1  # the token of a class about which the n-gram has no opinion

# For each prefix: its probability ending in a blank, that ending in its last class, and its n-gram context.
_Beam = dict[str, list[Any]]


class BeamSearch:
    """Finds the likeliest text of CTC frames, with a letter n-gram of the given weight."""

    def __init__(self, alphabet: str, counts: LetterCounts, weight: float) -> None:
        self._characters = ["", *alphabet]
        costs, self._next_contexts = counts.automaton()
        self._factors = np.exp(np.float32(weight) * (np.float32(_TYPICAL_COST) - np.minimum(costs, _MAX_COST)))
        self._word_start = self._next_contexts.item(0, BOUNDARY)
        tokens = {letter: number for number, letter in enumerate(counts.letters, 1)}
        self._tokens = [_FREE] + [
            tokens.get(char, _FREE if is_letter(char) or is_transparent(char) else BOUNDARY) for char in alphabet
        ]
        self._is_letter = np.array([False, *map(is_letter, alphabet)])
        self._is_literal = np.array(
            [False, *(char.isalnum() and not is_letter(char) and not is_transparent(char) for char in alphabet)]
        )

    def __call__(self, probabilities: Probabilities) -> str:
        beam: _Beam = {"": [1.0, 0.0, self._word_start]}
        for candidates in self._choices(probabilities):
            sure_blank = len(candidates) == 1 and not candidates[0][0]
            beam = _recombined(beam) if sure_blank else self._extend(beam, candidates)

        def finished(prefix: str) -> float:
            blank, held, context = beam[prefix]
            return float((blank + held) * self._follow(context, BOUNDARY)[0])

        return max(beam, key=finished)

    def _choices(self, probabilities: Probabilities) -> list[list[tuple[int, float]]]:
        """Return the classes worth trying in each frame. A run of frames that are sure of one class counts once."""
        frames, best = np.arange(len(probabilities)), probabilities.argmax(axis=1)
        tried = (probabilities >= _MIN_CLASS * probabilities[frames, best][:, None]) & ~self._is_literal
        tried[self._literal_frames(best)] = False
        tried[frames, best] = True
        sure = tried.sum(axis=1) == 1
        tried[1:][sure[1:] & sure[:-1] & (best[1:] == best[:-1])] = False
        rows, classes = np.nonzero(tried)
        choices: dict[int, list[tuple[int, float]]] = {}
        for row, number, chance in zip(rows.tolist(), classes.tolist(), probabilities[tried].tolist(), strict=True):
            choices.setdefault(row, []).append((number, chance))
        return list(choices.values())

    def _literal_frames(self, best: np.ndarray) -> Flags:
        """Mark digits and Latin with all that lies between them. They are read as if there were no n-gram."""
        literal = self._is_literal[best]
        telling = np.flatnonzero(literal | self._is_letter[best])
        kinds, frames = np.r_[False, literal[telling], False], np.arange(len(best))
        between: Flags = kinds[np.searchsorted(telling, frames, "right")] & kinds[np.searchsorted(telling, frames) + 1]
        return between

    def _extend(self, beam: _Beam, candidates: list[tuple[int, float]]) -> _Beam:
        grown: _Beam = {}
        for prefix, (blank, held, context) in beam.items():
            for number, chance in candidates:
                if not number:
                    grown.setdefault(prefix, [0.0, 0.0, context])[0] += (blank + held) * chance
                    continue
                char, before = self._characters[number], blank + held
                if held and prefix[-1] == char:
                    grown.setdefault(prefix, [0.0, 0.0, context])[1] += held * chance
                    before = blank
                if before:
                    factor, after = self._follow(context, self._tokens[number])
                    grown.setdefault(prefix + char, [0.0, 0.0, after])[1] += before * chance * factor
        ranked = sorted(grown.items(), key=lambda item: -item[1][0] - item[1][1])[:_BEAM]
        top = ranked[0][1][0] + ranked[0][1][1]
        return {
            prefix: [blank / top, held / top, context]
            for prefix, (blank, held, context) in ranked
            if blank + held >= _MIN_PREFIX * top
        }

    def _follow(self, context: int, token: int) -> tuple[float, int]:
        """Return what the n-gram multiplies by, and the next context."""
        if token == _FREE or (token == BOUNDARY and context == self._word_start):
            return 1.0, context
        after = self._word_start if token == BOUNDARY else self._next_contexts.item(context, token)
        return self._factors.item(context, token), after


def _recombined(beam: _Beam) -> _Beam:
    """Pass a sure blank. Prefixes with the same context go on alike from here, so only the likeliest is kept."""
    best: dict[int, tuple[str, float]] = {}
    for prefix, (blank, held, context) in beam.items():  # the likeliest come first
        best.setdefault(context, (prefix, blank + held))
    return {prefix: [chance, 0.0, context] for context, (prefix, chance) in best.items()}

"""Decode CTC frames by prefix beam search with a letter n-gram and a word list."""

import math
from typing import Any

import numpy as np

from baselines.crnn.language_model import BOUNDARY, LetterCounts, is_letter, is_transparent
from baselines.shared.arrays import Flags, Probabilities

_BEAM = 14
_MIN_CLASS = 0.004  # of the likeliest class of a frame
_MIN_PREFIX = 0.001  # of the likeliest prefix
_TYPICAL_COST = 2.6  # nats a letter, which is paid back, or the n-gram would favour short readings
_MAX_COST = 10.0  # so that a clearly printed word is read, however strange
_UNLISTED = 0.3  # the chance that a word is not in the list
_FREE = -1  # the token of a class about which the n-gram has no opinion

# For each prefix: its probability ending in a blank, that ending in its last class, its n-gram context, the letters
# of its unfinished word, and the frame of each of its characters, as nested pairs with the last outermost.
_Beam = dict[str, list[Any]]


class BeamSearch:
    """Finds the likeliest text of CTC frames. `words` has the logarithm of each listed word's probability."""

    def __init__(self, alphabet: str, counts: LetterCounts, words: dict[str, float], weight: float) -> None:
        self._characters = ["", *alphabet]
        costs, self._next_contexts = counts.automaton()
        self._factors = np.exp(np.float32(weight) * (np.float32(_TYPICAL_COST) - np.minimum(costs, _MAX_COST)))
        self._words, self._weight, self._word_factors = words, weight, dict[str, float]()
        self._word_start = self._next_contexts.item(0, BOUNDARY)
        self._letter_tokens = tokens = {letter: number for number, letter in enumerate(counts.letters, 1)}
        self._tokens = [_FREE] + [
            tokens.get(char, _FREE if is_letter(char) or is_transparent(char) else BOUNDARY) for char in alphabet
        ]
        self._is_letter = np.array([False, *map(is_letter, alphabet)])
        self._is_literal = np.array(
            [False, *(char.isalnum() and not is_letter(char) and not is_transparent(char) for char in alphabet)]
        )

    def __call__(self, probabilities: Probabilities) -> tuple[str, list[int], float]:
        """Return the text, the frame at which each character starts, and the logarithm of the text's weight."""
        beam: _Beam = {"": [1.0, 0.0, self._word_start, "", None]}
        score = 0.0
        for frame, candidates in self._choices(probabilities).items():
            if len(candidates) == 1 and not candidates[0][0]:
                beam = _recombined(beam)
            else:
                beam, scale = self._extend(beam, frame, candidates)
                score += math.log(scale)

        def finished(prefix: str) -> float:
            blank, held, context, word, _ = beam[prefix]
            return float((blank + held) * self._ending(context, word))

        text, frames = max(beam, key=finished), []
        trail = beam[text][-1]
        while trail:
            frame, trail = trail
            frames.append(frame)
        return text, frames[::-1], score + math.log(finished(text))

    def _choices(self, probabilities: Probabilities) -> dict[int, list[tuple[int, float]]]:
        """Return the classes worth trying in each frame. A run of frames that are sure of one class counts once."""
        frames, best = np.arange(len(probabilities)), probabilities.argmax(axis=1)
        tried = (probabilities >= _MIN_CLASS * probabilities[frames, best][:, None]) & ~self._is_literal
        tried[self._literal_frames(best)] = False
        tried[frames, best] = True
        sure = tried.sum(axis=1) == 1
        tried[1:][sure[1:] & sure[:-1] & (best[1:] == best[:-1])] = False
        rows, classes = np.divmod(np.flatnonzero(tried), tried.shape[1])
        choices: dict[int, list[tuple[int, float]]] = {}
        for row, number, chance in zip(
            rows.tolist(), classes.tolist(), probabilities[rows, classes].tolist(), strict=True
        ):
            choices.setdefault(row, []).append((number, chance))
        return choices

    def _literal_frames(self, best: np.ndarray) -> Flags:
        """Mark digits and Latin with all that lies between them. They are read as if there were no n-gram."""
        literal = self._is_literal[best]
        telling = np.flatnonzero(literal | self._is_letter[best])
        kinds, frames = np.r_[False, literal[telling], False], np.arange(len(best))
        between: Flags = kinds[np.searchsorted(telling, frames, "right")] & kinds[np.searchsorted(telling, frames) + 1]
        return between

    def _extend(self, beam: _Beam, frame: int, candidates: list[tuple[int, float]]) -> tuple[_Beam, float]:
        """Return the beam after one more frame, scaled so that its best prefix weighs 1, and what that weighed."""
        grown: _Beam = {}
        for prefix, (blank, held, context, word, trail) in beam.items():
            for number, chance in candidates:
                if not number:
                    grown.setdefault(prefix, [0.0, 0.0, context, word, trail])[0] += (blank + held) * chance
                    continue
                char, token, before = self._characters[number], self._tokens[number], blank + held
                if held and prefix[-1] == char:
                    grown.setdefault(prefix, [0.0, 0.0, context, word, trail])[1] += held * chance
                    before = blank
                if not before:
                    continue
                if token == _FREE:
                    after = [0.0, before * chance, context, word, (frame, trail)]
                elif token == BOUNDARY:
                    after = [0.0, before * chance * self._ending(context, word), self._word_start, "", (frame, trail)]
                else:
                    factor, following = self._factors.item(context, token), self._next_contexts.item(context, token)
                    after = [0.0, before * chance * factor, following, word + char, (frame, trail)]
                if (known := grown.setdefault(prefix + char, after)) is not after:
                    if after[1] > known[0] + known[1]:
                        known[4] = after[4]
                    known[1] += after[1]
        ranked = sorted(grown.items(), key=lambda item: -item[1][0] - item[1][1]) if len(grown) > 1 else grown.items()
        kept: _Beam = {}
        top = 0.0
        for prefix, state in ranked:
            top = top or state[0] + state[1]
            if len(kept) == _BEAM or state[0] + state[1] < _MIN_PREFIX * top:
                break
            state[0], state[1], kept[prefix] = state[0] / top, state[1] / top, state
        return kept, top

    def _ending(self, context: int, word: str) -> float:
        """Return what ending a word multiplies by. It mixes the list's probability into the n-gram's."""
        if not word:
            return 1.0
        factor: float = self._factors.item(context, BOUNDARY)
        if word not in self._words:
            return factor * _UNLISTED**self._weight if self._words else factor
        if word not in self._word_factors:
            spelt, context = 0.0, self._word_start
            for token in (*map(self._letter_tokens.__getitem__, word), BOUNDARY):
                spelt += math.log(self._factors.item(context, token)) / self._weight - _TYPICAL_COST
                context = self._next_contexts.item(context, token)
            listed = (1 - _UNLISTED) * math.exp(min(self._words[word] - spelt, 50))
            self._word_factors[word] = (_UNLISTED + listed) ** self._weight
        return factor * self._word_factors[word]


def _recombined(beam: _Beam) -> _Beam:
    """Pass a sure blank. Prefixes that end in the same word go on alike from here, so only the likeliest is kept."""
    best: dict[str, tuple[str, list[Any]]] = {}
    for prefix, (blank, held, context, word, trail) in beam.items():  # the likeliest come first
        best.setdefault(word, (prefix, [blank + held, 0.0, context, word, trail]))
    return dict(best.values())

"""Decode the network's frames into a line's text, in the language and with the marks that were asked for."""

import re
import unicodedata

import numpy as np

from baselines.crnn.beam_search import BeamSearch
from baselines.crnn.labels import counts_as_blank, keeps_zwnj, readable_text
from baselines.crnn.model import CrnnModel
from baselines.shared.arrays import Integers, Probabilities, Scores
from datagen.arabic.visual_order import to_logical_order
from datagen.core.errors import InputError

_REPEATED_MARK = re.compile("([\u064b-\u0652\u0670])\\1+")
_SURE_BLANK = 0.997  # leaves too little for any other class to be tried
_LEAST_CLAIM = 0.05
_SECOND_SPELLING = 0.9  # of the first one's probability


class Decoder:
    """Turns one model's frames into text in one language."""

    def __init__(self, model: CrnnModel, language: str, marks: bool, ngram_weight: float) -> None:
        if language not in model.languages:
            raise InputError(
                f"this model was not trained on language={language}, only on {', '.join(model.languages)}: "
                f"give another --model, or tune this one with --option language={language}"
            )
        if marks and not model.marks:
            raise InputError(
                "this model was not trained to read vowel marks: "
                "give another --model, or train one with --option marks=true"
            )
        folds, counts = model.languages[language]
        self._marks, self._zwnj, self._has_marks = marks, keeps_zwnj(language, marks), model.marks
        spellings = [
            "" if counts_as_blank(char, marks=marks, zwnj=self._zwnj) else folds.get(char, char)
            for char in model.alphabet
        ]
        self._alphabet = "".join(dict.fromkeys("".join(spellings)))
        # Probabilities are added before any choice is made: a yeh that is half Arabic and half Persian is still a yeh.
        self._merge = None
        if spellings != list(model.alphabet):
            self._merge = np.zeros((len(spellings) + 1, len(self._alphabet) + 1), np.float32)
            for number, spelling in enumerate(["", *spellings]):
                for rank, target in enumerate([self._alphabet.index(char) + 1 for char in spelling] or [0]):
                    self._merge[number, target] = _SECOND_SPELLING**rank
        self._step = model.shape.frames_per_step
        self._wide = np.flatnonzero(
            [False, *(char.isdecimal() or (char.isascii() and char.isalpha()) for char in model.alphabet)]
        )
        self._search = BeamSearch(self._alphabet, counts, ngram_weight) if counts and ngram_weight else None

    def __call__(self, probabilities: Probabilities) -> str:
        if self._step > 1:
            probabilities = join_split_spikes(probabilities, self._wide, self._step)
        blank = probabilities[:, 0] > _SURE_BLANK
        probabilities = probabilities[~(blank & np.r_[False, blank[:-1]])]  # of a run of blanks, one will do
        if self._merge is not None:
            probabilities = probabilities @ self._merge
        visual = self._search(probabilities) if self._search else greedy_decode(probabilities, self._alphabet)
        text = to_logical_order(" ".join(visual.split()))
        if self._has_marks or self._zwnj:
            return _REPEATED_MARK.sub(r"\1", readable_text(text, marks=self._marks, zwnj=self._zwnj))
        return unicodedata.normalize("NFC", text)


def join_split_spikes(probabilities: Probabilities, classes: Integers, step: int) -> Probabilities:
    """Give a digit or Latin letter to one frame where two adjacent steps of the LSTM both predict it.

    Their frames have blanks between them, so it would be read twice, or not at all. Two digits or Latin letters are
    never so near each other. Arabic letters and marks may be, and the n-gram decides those.
    """
    claimed = probabilities[:, classes] > _LEAST_CLAIM
    frames, columns = np.nonzero(claimed[:-step] & claimed[step:])
    joined = probabilities.copy() if len(frames) else probabilities
    for frame, number in zip(frames.tolist(), classes[columns].tolist(), strict=True):
        first, second = joined[frame], joined[frame + step]
        if joined[frame + 1 : frame + step, number].min() < 0.5:
            moved = min(first[number], second[0])
            first[0], first[number] = first[0] + first[number], 0
            second[0], second[number] = second[0] - moved, second[number] + moved
    return joined


def greedy_decode(scores: Scores, alphabet: str) -> str:
    """Return the likeliest class of each frame, without repeats and blanks."""
    best = scores.argmax(axis=1)
    return "".join(alphabet[number - 1] for number in best[np.diff(best, prepend=0) != 0] if number)

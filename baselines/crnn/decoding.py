"""Decode the network's frames into a line's words, in the language and with the marks that were asked for."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baselines.crnn.beam_search import BeamSearch
from baselines.crnn.confidence import character_doubts, word_evidence
from baselines.crnn.labels import counts_as_blank, keeps_zwnj, readable_text
from baselines.crnn.language_model import is_letter, is_transparent
from baselines.crnn.model import CrnnModel
from baselines.crnn.vowel_marks import Character, find_marks, with_marks
from baselines.shared.arrays import Flags, Floats, Probabilities, Scores
from datagen.arabic.normalise import strip_marks
from datagen.arabic.visual_order import to_logical_order, visual_words

_LEADING_MARKS = re.compile("^[\u064b-\u0652]+")
_HALF_ORNATE = re.compile("﴿([^﴿﴾{}()]*)[})]|[{(]([^﴿﴾{}()]*)﴾")  # Quranic brackets come in pairs
_SURE_BLANK = 0.997  # leaves too little for any other class to be tried
_LEAST_CLAIM, _NEGLIGIBLE = 0.05, 1e-5
_SECOND_SPELLING = 0.9  # of the first one's probability


class DecodedLine(NamedTuple):
    """A line's words in logical order."""

    words: list[str]
    frames: list[tuple[int, int]]  # those of each word's first and last character, as the strip has them
    evidence: Floats  # [word, feature], from `word_evidence`
    score: float  # as from `BeamSearch`


class Decoder:
    """Turns one model's frames into text in one language."""

    def __init__(self, model: CrnnModel, language: str, marks: bool, ngram_weight: float) -> None:
        folds, self._counts, self._words = model.languages[language]
        self._zwnj = keeps_zwnj(language, marks)
        self._mark_classes = [
            number for number, char in enumerate(model.alphabet, 1) if marks and not strip_marks(char)
        ]
        self._marks = "".join(folds.get(char, char)[0] for char in model.alphabet if marks and not strip_marks(char))
        spellings = [
            "" if counts_as_blank(char, marks=False, zwnj=self._zwnj) else folds.get(char, char)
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
        self._wide = literal_classes(model.alphabet)
        self._separators = [model.alphabet.index(sign) + 1 for sign in "٫٬,"] if {*"٫٬,"} <= {*model.alphabet} else []
        self._is_digit = np.array([False, *map(str.isdecimal, model.alphabet)])
        self._ngram_weight = ngram_weight

    @cached_property
    def _listed_words(self) -> dict[str, float]:
        """Return the logarithm of the probability of each word that the model lists for the language."""
        return self._words.log_probabilities() if self._words else {}

    @cached_property
    def _search(self) -> BeamSearch | None:
        if not (self._counts and self._ngram_weight):
            return None
        return BeamSearch(self._alphabet, self._counts, self._listed_words, self._ngram_weight)

    def __call__(self, probabilities: Probabilities) -> DecodedLine:
        probabilities = join_split_spikes(probabilities, self._wide, self._step)
        if self._separators:
            probabilities = self._with_likelier_separators(probabilities)
        blank = probabilities[:, 0] > _SURE_BLANK
        kept = np.flatnonzero(~(blank & np.r_[False, blank[:-1]]))  # of a run of blanks, one will do
        of_marks = probabilities[:, self._mark_classes]
        probabilities = probabilities[kept]
        if self._merge is not None:
            present = np.flatnonzero(probabilities.max(axis=0) > _NEGLIGIBLE)  # a line has few of the classes
            probabilities = probabilities[:, present] @ self._merge[present]
        if self._search:
            visual, starts, score = self._search(probabilities)
        else:
            (visual, starts), score = greedy_decode(probabilities, self._alphabet), 0.0
        doubts = character_doubts(probabilities, [self._alphabet.index(char) + 1 for char in visual], starts)
        frames = kept[starts].tolist()
        if marks := find_marks(of_marks, self._marks, len(visual)):
            characters = with_marks(list(map(Character, visual, frames, doubts.tolist())), marks)
            visual, frames = "".join(each.text for each in characters), [each.frame for each in characters]
            doubts = np.array([each.doubt for each in characters])
        spans = [found.span() for found in re.finditer(r"\S+", visual)]
        visual = " ".join(visual.split())
        logical = to_logical_order(visual := _HALF_ORNATE.sub(r"﴿\1\2﴾", visual))
        found = [
            (cleaned, spans[place])
            for word, place in zip(logical.split(), visual_words(logical, visual), strict=True)
            if (cleaned := self._cleaned(word))
        ]
        words, spans = [word for word, _ in found], [span for _, span in found]
        evidence = word_evidence(words, spans, doubts, self._listed_words)
        return DecodedLine(words, [(frames[first], frames[end - 1]) for first, end in spans], evidence, score)

    def _with_likelier_separators(self, probabilities: Probabilities) -> Probabilities:
        """Tell the decimal ٫ from the thousands' ٬, which many fonts draw alike, by the digits after it."""
        (point, thousands, comma), best = self._separators, probabilities.argmax(axis=1)
        if point not in best and thousands not in best:
            return probabilities
        starts = np.flatnonzero((np.diff(best, prepend=0) != 0) & (best != 0))
        for at in np.flatnonzero(np.isin(best[starts], (point, thousands))).tolist():
            # The strip runs from the right, so the digits after a sign come before it.
            digits = np.append(self._is_digit[best[starts[:at]]][::-1], False).argmin()
            wanted, rivals = (thousands, [thousands, comma]) if digits == 3 else (point, [point])
            frames = slice(starts[at], starts[at] + np.append(best[starts[at] :] == best[starts[at]], False).argmin())
            if probabilities[starts[at], rivals].sum() > _LEAST_CLAIM:
                probabilities, chances = probabilities.copy(), probabilities[frames, self._separators].sum(axis=1)
                probabilities[frames, self._separators] = 0
                probabilities[frames, wanted] = chances
        return probabilities

    def _cleaned(self, word: str) -> str:
        if word.isalpha() and "ـ" not in word:
            return word
        # A speck between two words may look like a mark, and a mark needs a letter.
        return _LEADING_MARKS.sub("", readable_text(word, marks=True, zwnj=self._zwnj))


def literal_classes(alphabet: str) -> Flags:
    """Mark the classes that no word list can vouch for: digits, Latin letters, signs and punctuation."""
    return np.array([False, *(not (char == " " or is_letter(char) or is_transparent(char)) for char in alphabet)])


def join_split_spikes(probabilities: Probabilities, is_literal: Flags, step: int) -> Probabilities:
    """Give a digit, sign or Latin letter to one frame where two adjacent steps of the LSTM both predict it.

    Their frames have blanks between them, so it would be read twice, or not at all. Two such characters are
    never so near each other. Arabic letters and marks may be, and the n-gram decides those.
    """
    if step == 1:
        return probabilities
    claimed = probabilities > _LEAST_CLAIM
    frames, numbers = np.divmod(np.flatnonzero(claimed[:-step] & claimed[step:] & is_literal), len(is_literal))
    joined = probabilities.copy() if len(frames) else probabilities
    for frame, number in zip(frames.tolist(), numbers.tolist(), strict=True):
        first, second = joined[frame], joined[frame + step]
        if joined[frame + 1 : frame + step, number].min() < 0.5:
            moved = min(first[number], second[0])
            first[0], first[number] = first[0] + first[number], 0
            second[0], second[number] = second[0] - moved, second[number] + moved
    return joined


def greedy_decode(scores: Scores, alphabet: str) -> tuple[str, list[int]]:
    """Return the likeliest class of each frame, without repeats and blanks, and the frame at which each starts."""
    best = scores.argmax(axis=1)
    starts = np.flatnonzero((np.diff(best, prepend=0) != 0) & (best != 0))
    return "".join([alphabet[number - 1] for number in best[starts].tolist()]), starts.tolist()

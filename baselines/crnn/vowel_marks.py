"""Put a line's vowel marks among its letters, which are decoded without them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from baselines.shared.arrays import Probabilities
from baselines.shared.line_normaliser import LineInk, LineNormaliser
from datagen.arabic.normalise import strip_marks

CLOSER_LOOK = 1.2  # the zoom at which a vocalised line is read, since its marks are a few pixels each in a strip
_STRAY_INK = 0.002  # of a line, above it and below
_CLAIMED = 0.03  # the probability of a frame that counts towards a mark
# The probability at which a mark is written. Specks and dots are taken for marks, so a line that has few needs more.
_AMONG_MANY, _AMONG_FEW = 0.4, 0.85
_MANY = 0.2  # marks a character
_VOWELS = frozenset("\u064b\u064c\u064d\u064e\u064f\u0650\u0652\u06e1")  # a letter has at most one
_PAUSES = frozenset("\u06d6\u06d7\u06d8\u06d9\u06da\u06db")  # of the Quran, each written as a word of its own
_WASLA, _TANWEEN, _LONG_VOWELS = "\u0671", "\u064b\u064c\u064d", "اآى"


class Character(NamedTuple):
    """A character that was read, the frame at which it starts, and the doubt about it in nats."""

    text: str
    frame: int
    doubt: float


def is_vocalised(text: str) -> bool:
    """Return whether most letters of a text have a vowel mark."""
    return len(text) - len(strip_marks(text)) > _MANY * len(text)


def closer_look(line: LineInk, strip: LineNormaliser) -> float:
    """Return the zoom for a vocalised line: `CLOSER_LOOK`, or less if that would cut off its marks."""
    mass = line.ink.sum(axis=1, dtype=np.float64).cumsum()
    top, bottom = np.searchsorted(mass, mass[-1] * np.array([_STRAY_INK, 1 - _STRAY_INK]))
    reaches = np.maximum((line.centre - top, bottom - line.centre), 1) * strip.spread / line.spread
    return float(np.clip((np.array([strip.centre, strip.height - strip.centre]) / reaches).min(), 1, CLOSER_LOOK))


def find_marks(probabilities: Probabilities, marks: str, characters: int) -> list[Character]:
    """Return the marks that are printed, the surest first, from the probability of each [frame, mark]."""
    numbers, frames = np.nonzero(probabilities.T > _CLAIMED)
    if not len(frames):
        return []
    chances = probabilities[frames, numbers]
    firsts = np.flatnonzero((np.diff(frames, prepend=-9) > 1) | (np.diff(numbers, prepend=-1) != 0))
    sums = np.add.reduceat(chances, firsts)
    places = np.rint(np.add.reduceat(chances * frames, firsts) / sums).astype(int)
    least = np.interp(np.count_nonzero(sums > 0.5) / max(characters, 8), (0, _MANY), (_AMONG_FEW, _AMONG_MANY))
    return [Character(marks[numbers[firsts[at]]], int(places[at]), 0) for at in np.argsort(-sums) if sums[at] > least]


def with_marks(characters: Sequence[Character], marks: Sequence[Character]) -> list[Character]:
    """Return the characters, each followed by its marks. A vowel that its letter can't take goes to the last."""
    own: list[list[Character]] = [[] for _ in characters]
    starts = [character.frame for character in characters]

    def takes_vowel(at: int) -> bool:
        is_letter = at >= 0 and characters[at].text.isalpha() and characters[at].text != _WASLA
        return is_letter and _VOWELS.isdisjoint(mark.text for mark in own[at])

    for mark in marks if characters else ():
        at = max(int(np.searchsorted(starts, mark.frame, "right")) - 1, 0)
        if mark.text not in _PAUSES:
            at -= at > 0 and characters[at].text == " "
        if any(mark.text == other.text for other in own[at]):
            continue
        if mark.text in _VOWELS:
            may_move = mark.text not in _TANWEEN and characters[at - 1].text not in _LONG_VOWELS
            at = next(filter(takes_vowel, (at, at - 1)[: 1 + may_move]), -1)
        if at >= 0:
            own[at].append(mark)
    merged = []
    for character, its_marks in zip(characters, own, strict=True):
        merged.append(character)
        for mark in sorted(its_marks, key=lambda mark: (mark.text in _PAUSES, mark.frame)):
            merged += [mark._replace(text=" "), mark, mark._replace(text=" ")] if mark.text in _PAUSES else [mark]
    return merged

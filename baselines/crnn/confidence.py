"""Estimate how likely each word that was read is to be right, by logistic regression on the network's doubts."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from baselines.crnn.language_model import words_of
from baselines.shared.arrays import Floats, Probabilities

_REACH = np.arange(-1, 3)  # frames around a character's start in which the network may have claimed it
_FLOOR = 1e-3  # nats, below which doubts are not told apart
_UNLISTED = -14.0  # as the logarithm of a word's probability

# `python -m tools.calibrate` fits these to generated lines, in the order of `word_evidence` and `dissent`.
WEIGHTS_FILE = Path(__file__).with_name("confidence.json")
_WEIGHTS = np.array(json.loads(WEIGHTS_FILE.read_bytes()))


def character_doubts(probabilities: Probabilities, classes: Sequence[int], starts: Sequence[int]) -> Floats:
    """Return, in nats, the doubt that each character is there, and that nothing else is before the next one."""
    if not classes:
        return np.zeros(0)
    own, firsts, frames = np.array(classes), np.array(starts), np.arange(len(probabilities))
    near = (firsts[:, None] + _REACH).clip(0, len(frames) - 1)
    present = probabilities[near, own[:, None]].sum(axis=1)
    last = (np.searchsorted(firsts, frames, "right") - 1).clip(0)
    following = own[(last + 1).clip(max=len(own) - 1)]
    explained = probabilities[:, 0] + probabilities[frames, own[last]]
    explained += probabilities[frames, following] * (following != own[last])
    explained[firsts] = 1  # those count as `present`
    doubts: Floats = np.bincount(last, -np.log(explained.clip(1e-4, 1)), len(own)) - np.log(present.clip(1e-4, 1))
    return doubts


def word_evidence(
    words: Sequence[str], spans: Sequence[tuple[int, int]], doubts: Floats, listed: Mapping[str, float]
) -> Floats:
    """Return [word, feature]. `spans` are the words' places among the `character_doubts`."""
    each = doubts.tolist()
    line, rows = sum(each) / max(len(each), 1), []
    for word, (first, end) in zip(words, spans, strict=True):
        within, spaces = sum(each[first:end]), sum(each[max(first - 1, 0) : first] + each[end : end + 1])
        spelt = words_of(word)
        frequency = min((listed.get(part, _UNLISTED) for part in spelt), default=0) if listed else 0
        rows.append((within + spaces, within, line, end - first, frequency, frequency == _UNLISTED, not spelt))
    found = np.array(rows, np.float64).reshape(-1, 7)
    return np.column_stack([np.ones(len(found)), np.log(found[:, :4] + _FLOOR), found[:, 4:], found[:, 0].clip(max=4)])


def dissent(words: Sequence[str], other_looks: Sequence[Sequence[str]], other_model: Sequence[str] | None) -> Floats:
    """Return three more features of each word: whether the line was read again, and how many readings lack the word."""
    rows = [
        (bool(other_looks), sum(word not in look for look in other_looks), word not in (other_model or words))
        for word in words
    ]
    return np.array(rows, np.float64).reshape(-1, 3)


def word_confidences(evidence: Floats) -> list[float]:
    """Return the probability that each word is right."""
    return list((0.5 + 0.5 * np.tanh(evidence @ _WEIGHTS / 2)).tolist())

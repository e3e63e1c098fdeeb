"""Learn how a recognizer's drafts differ from an edition, and turn that into the scores of an alignment.

A score is the logarithm of how much likelier a draft's character is, given the edition's, than by chance.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.aligning.edition import SPACE, SYMBOLS, Codes, Edition

Scores = NDArray[np.float32]
NOTHING = SYMBOLS  # in a pair, opposite a character that was lost or added

# Before anything is learnt, the chances that a character is read as itself, as one of its shape, or not at all.
_RIGHT, _SAME_SHAPE, _LOST, _ADDED = 0.6, 0.17, 0.08, 0.06
_LOST_SIGN = 0.3  # likewise for spaces and punctuation, in which editions differ too
_PRIOR_WEIGHT = 8  # characters that those chances count for


class Confusions(NamedTuple):
    """The scores of the three kinds of step."""

    read_as: Scores  # [the draft's symbol, the edition's]
    lost: Scores  # by the edition's symbol
    added: Scores  # by the draft's


def learn_confusions(edition: Edition, drafts: list[Codes], paths: Iterable[NDArray[np.intp]] = ()) -> Confusions:
    """Return the scores that some alignments give. Each path is [step, the draft's symbol or the edition's]."""
    usual = np.bincount(np.concatenate(drafts), minlength=SYMBOLS) + 0.05
    usual /= usual.sum()
    is_sign = edition.shapes == 0
    alike = usual[:, None] * (edition.shapes[:, None] == edition.shapes)
    alike[SPACE] = alike[:, SPACE] = 0
    alike[SPACE, SPACE] = 1
    lost = np.where(is_sign, _LOST_SIGN, _LOST)
    expected = _RIGHT * np.eye(SYMBOLS) + _SAME_SHAPE * alike / alike.sum(axis=0)
    expected += (1 - _RIGHT - _SAME_SHAPE - _LOST) * usual[:, None]
    expected = np.vstack([expected / expected.sum(axis=0) * (1 - lost), lost])

    counts = np.zeros((SYMBOLS + 1, SYMBOLS + 1))
    for path in paths:
        np.add.at(counts, tuple(path.T), 1)
    chances = counts[:, :SYMBOLS] + _PRIOR_WEIGHT * expected
    chances /= chances.sum(axis=0)
    weight = _PRIOR_WEIGHT * SYMBOLS / 4
    added = (counts[:SYMBOLS, NOTHING] + weight * _ADDED * usual * (1 + 2 * is_sign)) / (counts.sum() + weight)
    scores = (chances[:SYMBOLS] * (1 - added.sum()) / usual[:, None], chances[NOTHING], (added / usual).clip(max=0.7))
    return Confusions(*(np.log(each).astype(np.float32) for each in scores))

"""Align one draft with stretches of an edition, character by character."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.aligning.confusions import NOTHING, Confusions, Scores
from bench.aligning.edition import SPACE, Codes, Edition

_ROOM = 14  # characters on each side of a stretch, besides a share of the line's length
_RIVAL_ENDS, _NEAR = 3, 12.0  # for each end of a match: how many other places are kept, and within how many nats
_NEVER = np.float32(-1e4)


class Match(NamedTuple):
    """Whole words of an edition that a line may be. `end` is the place of the space after them."""

    start: int
    end: int
    score: float


class Trace(NamedTuple):
    """The best alignment of a draft with one match."""

    path: NDArray[np.intp]  # as `learn_confusions` takes it
    worst: float  # the least score of any part, which is low where the edition has other words


def matches_near(draft: Codes, starts: Sequence[int], edition: Edition, confusions: Confusions) -> list[Match]:
    """Return the best match near each of these starts, with its rivals that begin or end a word or two away."""
    if not starts:
        return []
    room = _ROOM + len(draft) // 6
    places = np.add.outer(starts, np.arange(-room, len(draft) + 2 * room))
    windows = edition.codes.take(places, mode="clip")
    is_space = (windows == SPACE) & (places >= 0) & (places < len(edition.codes))
    # A word may start after a space, and end before one. The search runs both ways at once.
    begins = np.where(np.concatenate([is_space, is_space[:, ::-1]]), np.float32(0), _NEVER)
    both = np.concatenate([windows, windows[:, ::-1]])
    drafts = np.repeat([draft, draft[::-1]], len(starts), axis=0)
    last = _scores(drafts, both, np.column_stack([np.full(len(both), _NEVER), begins]), confusions)[-1, :, :-1] + begins
    found: dict[tuple[int, int], float] = {}
    for at, ends, firsts in zip(places, last[: len(starts)], last[len(starts) :, ::-1], strict=True):
        if (best := float(ends.max())) > _NEVER / 2:
            for first in _best_few(firsts):
                for end in _best_few(ends):
                    span, score = (int(at[first]) + 1, int(at[end])), float(firsts[first] + ends[end]) - best
                    if len(draft) / 2 < span[1] - span[0] < 2 * len(draft) + 4:
                        found[span] = max(score, found.get(span, -np.inf))
    return [Match(*span, score) for span, score in found.items()]


def trace(draft: Codes, match: Match, edition: Edition, confusions: Confusions) -> Trace:
    """Return how a draft's characters pair with those of a match."""
    typed = edition.codes[match.start : match.end]
    begins = np.append(np.float32(0), np.full(len(typed), _NEVER))
    scores = _scores(draft[None], typed[None], begins[None], confusions)[:, 0].tolist()
    row, column, path, lowest, worst = len(draft), len(typed), list[tuple[int, int]](), np.inf, 0.0
    while True:
        lowest = min(lowest, scores[row][column])
        worst = min(worst, lowest - scores[row][column])
        if not (row or column):
            return Trace(np.array(path, np.intp), worst)
        ours, theirs = int(draft[row - 1]), int(typed[column - 1])
        steps = [(scores[row - 1][column] + confusions.added[ours], 1, 0)] if row else []
        steps += [(scores[row][column - 1] + confusions.lost[theirs], 0, 1)] if column else []
        steps += [(scores[row - 1][column - 1] + confusions.read_as[ours, theirs], 1, 1)] if row and column else []
        _, up, back = max(steps)
        path.append((ours if up else NOTHING, theirs if back else NOTHING))
        row, column = row - up, column - back


def _scores(drafts: Codes, windows: Codes, begins: Scores, confusions: Confusions) -> Scores:
    """Return the best score of [characters of a draft, pair, characters of its window]. `begins` is the first row."""
    lost = np.pad(confusions.lost[windows].cumsum(axis=1), ((0, 0), (1, 0)))
    read_as = confusions.read_as[drafts.T[..., None], windows] - np.diff(lost)
    added = confusions.added[drafts.T[..., None]]
    # With the cost of losing all the characters so far taken out, a run of losses is a running maximum.
    scores = np.empty((drafts.shape[1] + 1, *lost.shape), np.float32)
    np.maximum.accumulate(begins - lost, axis=1, out=scores[0])
    for before, row, pairs, alone in zip(scores, scores[1:], read_as, added, strict=False):
        np.add(before, alone, out=row)
        np.maximum(row[:, 1:], before[:, :-1] + pairs, out=row[:, 1:])
        np.maximum.accumulate(row, axis=1, out=row)
    total: Scores = scores + lost
    return total


def _best_few(scores: Scores) -> list[int]:
    return [at for at in np.argsort(-scores)[: _RIVAL_ENDS + 1].tolist() if scores[at] > scores.max() - _NEAR]

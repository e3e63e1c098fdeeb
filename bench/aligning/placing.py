"""Choose each draft's place in an edition, with the help of its neighbours', and leave out those that are in doubt.

The lines are a hidden Markov model. A line's state is one of its matches, or that the edition lacks it.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.aligning.confusions import Confusions, learn_confusions
from bench.aligning.edition import Codes, Edition
from bench.aligning.matching import Match, matches_near, trace
from datagen.core.progress import progress

Floats = NDArray[np.float64]

BLANK, ABSENT = "with nothing that could be read", "that the text does not seem to have"
UNCLEAR, DIFFERENT = "whose place or ends in the text are unclear", "where the text seems to have other words"

_PASSES = 3  # each learns the recognizer's errors from the lines that the one before was sure of
_SEARCHED, _MOST_STATES = 8, 40  # places from the index, and matches, of one line
_LONGEST_DRAFT = 400  # characters; more is no line
_NEIGHBOURS, _NEARBY = 4, 3_000  # lines and characters, within which one line tells of another's place
_ABSENT_CHANCE, _NEARBY_CHANCE = 0.1, 0.6
# Any text in the language matches somewhat. A line must earn this share of the usual score a character to beat that.
_BY_LANGUAGE = 0.2
_FIRST_RATE = 0.9  # nats a character, taken for the usual score until it is known
_ANCHOR_LEAD = 8.0  # nats over every other account of a line, for it to be placed by itself
_LEAST_ANCHORS = 0.04  # of the lines. With fewer, the text only shares some phrases with the scans
_MOST_RISK = 0.06  # the share of a label's characters that are expected to be wrong, given its rivals
# A line is refused if a part of it scores under these nats, and under so many times what lines' worst parts usually do.
_WORST_PART, _TIMES_USUAL = -9.0, 1.8


class Placement(NamedTuple):
    """A line's words in an edition, or the reason why it is left out."""

    match: Match | None = None
    doubt: str = ""


def place_lines(texts: Sequence[str], edition: Edition) -> list[Placement]:
    """Return the place of each draft. They are in the order of the scans, which need not be the edition's."""
    drafts = [edition.encode(text) for text in texts]
    readable = [at for at, draft in enumerate(drafts) if len(draft) <= _LONGEST_DRAFT and edition.shapes[draft].any()]
    placed = dict(
        zip(readable, _Placer([drafts[at] for at in readable], edition).place() if readable else (), strict=True)
    )
    return [placed.get(at, Placement(doubt=BLANK)) for at in range(len(drafts))]


class _Placer:
    def __init__(self, drafts: list[Codes], edition: Edition) -> None:
        self._drafts, self._edition = drafts, edition
        self._confusions: Confusions = learn_confusions(edition, drafts)
        self._rate, self._abutting, self._worst = _FIRST_RATE, 0.3, _WORST_PART
        self._sure: dict[int, Match] = {}

    def place(self) -> list[Placement]:
        drafts, edition = self._drafts, self._edition
        searched = [edition.likely_starts(draft, _SEARCHED) for draft in drafts]
        for number in progress(range(_PASSES), "aligning", "pass"):
            matches = self._match_all(searched)
            anchors = {at: own[0] for at, own in enumerate(matches) if self._stands_alone(at, own)}
            if not number and len(anchors) < _LEAST_ANCHORS * len(drafts):
                return [Placement(doubt=ABSENT)] * len(drafts)
            chances = self._chances(matches, anchors)
            placements = [self._judged(*each) for each in zip(drafts, matches, chances, strict=True)]
            self._learn(
                {at: match for at, (match, doubt) in enumerate(placements) if match and doubt in ("", DIFFERENT)}
            )
        return [Placement(None if doubt else match, doubt) for match, doubt in placements]

    def _match_all(self, searched: list[list[int]]) -> list[list[Match]]:
        """Return each line's matches, the best first. A line is also sought beside its neighbours."""
        found: list[list[Match]] = []
        for at, (draft, starts) in enumerate(zip(self._drafts, searched, strict=True)):
            beside = [match.end + 1 for match in (self._sure.get(at - 1), *(found[-1][:1] if at else ())) if match]
            beside += [match.start - len(draft) for match in [self._sure.get(at + 1)] if match]
            beside += [match.start for match in [self._sure.get(at)] if match]
            starts = list({start // 6: start for start in starts + beside}.values())
            matches = matches_near(draft, starts, self._edition, self._confusions)
            matches.sort(key=lambda match: -match.score)
            close = [each for each in matches[_MOST_STATES:] if any(abs(each.start - start) < 12 for start in beside)]
            found.append(matches[:_MOST_STATES] + close)
        return found

    def _absent_score(self, at: int) -> float:
        return _BY_LANGUAGE * self._rate * len(self._drafts[at]) + float(np.log(_ABSENT_CHANCE))

    def _stands_alone(self, at: int, matches: list[Match]) -> bool:
        """Return whether a line's best match beats its absence, even if it could be anywhere."""
        return bool(matches and matches[0].score - np.log(self._edition.words) > self._absent_score(at) + _ANCHOR_LEAD)

    def _chances(self, matches: list[list[Match]], anchors: dict[int, Match]) -> list[Floats]:
        """Return the probability of each line's matches and, last, of its absence, by forward-backward."""
        edition, numbers = self._edition, list(anchors)
        nearby = len(edition.codes) / edition.words / (2 * _NEARBY)  # the chance of each word within that distance
        starts, ends, scores, jumps = [], [], [], []
        for at, own in enumerate(matches):
            starts.append(np.array([*(match.start for match in own), -2]))
            ends.append(np.array([*(match.end for match in own), -9]))
            scores.append(np.array([*(match.score for match in own), self._absent_score(at)]))
            near = numbers[bisect_left(numbers, at - _NEIGHBOURS) : bisect_right(numbers, at + _NEIGHBOURS)]
            others = np.array([anchors[other].start for other in near if other != at], np.int64)
            is_near = (np.abs(starts[at][:, None] - others) < _NEARBY).any(axis=1)
            jumps.append(np.log((1 - _NEARBY_CHANCE) / edition.words + _NEARBY_CHANCE * nearby * is_near))
            jumps[at][-1] = 0

        def steps(at: int) -> Floats:
            """Return the logarithm of the chance of [a state of the line before, a state of this one]."""
            abuts = ends[at - 1][:, None] + 1 == starts[at]
            chances: Floats = np.where(abuts, np.log(self._abutting), jumps[at] + np.log(1 - self._abutting))
            chances += scores[at]
            return chances

        forward, backward = [jumps[0] + scores[0]], np.zeros(len(scores[-1]))
        for at in range(1, len(matches)):
            forward.append(np.logaddexp.reduce(forward[-1][:, None] + steps(at), axis=0))
        for at in reversed(range(len(matches))):
            forward[at] = np.exp(forward[at] + backward - np.logaddexp.reduce(forward[at] + backward))
            backward = np.logaddexp.reduce(steps(at) + backward, axis=1) if at else backward
        return forward

    def _judged(self, draft: Codes, matches: list[Match], chances: Floats) -> Placement:
        if chances[-1] > 0.5:
            return Placement(doubt=ABSENT)
        best, codes = matches[int(chances[:-1].argmax())], self._edition.codes
        length, risk = best.end - best.start, chances[-1]
        for rival, chance in zip(matches, chances.tolist(), strict=False):
            if chance > 1e-4 and not np.array_equal(codes[rival.start : rival.end], codes[best.start : best.end]):
                risk += chance * min((abs(rival.start - best.start) + abs(rival.end - best.end)) / length, 1)
        if risk > _MOST_RISK:
            return Placement(best, UNCLEAR)
        is_same = trace(draft, best, self._edition, self._confusions).worst > self._worst
        return Placement(best, "" if is_same else DIFFERENT)

    def _learn(self, sure: dict[int, Match]) -> None:
        self._sure = sure
        if sure:
            traces = [trace(self._drafts[at], match, self._edition, self._confusions) for at, match in sure.items()]
            self._confusions = learn_confusions(self._edition, self._drafts, [each.path for each in traces])
            self._worst = min(_WORST_PART, _TIMES_USUAL * float(np.median([each.worst for each in traces])))
            self._rate = float(np.median([match.score / len(self._drafts[at]) for at, match in sure.items()]))
            abuts = [match.end + 1 == sure[at + 1].start for at, match in sure.items() if at + 1 in sure]
            self._abutting = min((sum(abuts) + 0.3) / (len(abuts) + 1), 0.95)

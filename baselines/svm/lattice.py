"""Choose the cuts by the classifier's confidence: find the Viterbi path through a line's runs of pieces."""

import numpy as np

from baselines.svm.classes import NOT_A_LETTER, SPECK, LabelledSpan, joins_next, joins_previous
from baselines.svm.classifier import SvmClassifier
from baselines.svm.spans import find_spans, joins, span_features
from baselines.svm.strip import CutLine

_LOGIT_SCALE = 5.0  # turns decision values into logits
# In nats: for a join where the ink is broken or a break where it touches, and for ignoring a piece.
_JOIN_MISMATCH_COST = 2.0
_SKIP_COST = 14.0


class Lattice:
    """The log-probability of each class for each span. A letter's form must agree with its neighbours'."""

    def __init__(self, strip: CutLine, classifier: SvmClassifier) -> None:
        spans = find_spans(strip)
        logits = _LOGIT_SCALE * classifier.decision_function(span_features(strip, spans))
        log_sigmoid = -np.logaddexp(0, -logits)
        log_softmax = logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))
        # Each piece counts once on every path; else one doubtful letter would beat the three that it swallows.
        self.scores = (log_sigmoid + log_softmax) / 2 * np.diff(spans)
        self.labels: list[str] = classifier.labels.tolist()
        self.spans: list[list[int]] = spans.tolist()
        self.rows = {(first, end): row for row, (first, end) in enumerate(self.spans)}
        self.count = len(strip)
        self._before = np.array([joins_previous(label) for label in self.labels])
        self._after = np.array([joins_next(label) for label in self.labels])
        self.scores -= _JOIN_MISMATCH_COST * (joins(strip)[spans[:, 1:]] != self._after)
        self.scores[:, classifier.labels == NOT_A_LETTER] = -np.inf

    def score(self, letter: LabelledSpan) -> float:
        """Return the log-probability of reading a span as its label."""
        row = self.rows[letter.first, letter.end]
        return float(self.scores[row, self.labels.index(letter.label)])

    def skipping(self, row: int) -> float:
        """Return the score of reading a span as no text."""
        first, end = self.spans[row]
        speck = self.scores[row, self.labels.index(SPECK)] if SPECK in self.labels else -np.inf
        return max(float(speck), -_SKIP_COST * (end - first))

    def best(self) -> tuple[float, list[LabelledSpan]]:
        """Return the best path's score and its letters, from the right."""
        moves = []
        for before in (False, True):
            for after in (False, True):
                fits = (self._before == before) & (self._after == after) & (np.array(self.labels) != SPECK)
                scores = np.where(fits, self.scores, -np.inf)
                moves.append((before, after, scores.max(axis=1).tolist(), scores.argmax(axis=1).tolist()))
        # By (pieces read, whether the last letter joins on): the score, the state before, and the letter.
        paths: dict[tuple[int, bool], tuple[float, tuple[int, bool], str]] = {(0, False): (0.0, (0, False), "")}
        for row, (first, end) in enumerate(self.spans):
            steps = [(before, after, best[row], self.labels[label[row]]) for before, after, best, label in moves]
            steps += [(joined, joined, self.skipping(row), "") for joined in (False, True)]
            for before, after, score, label in steps:
                if (start := paths.get((first, before))) and start[0] + score > paths.get((end, after), (-np.inf,))[0]:
                    paths[end, after] = start[0] + score, (first, before), label
        state, letters = (self.count, False), []
        total = paths[state][0]
        while state[0]:
            _, previous, label = paths[state]
            if label:
                letters.append(LabelledSpan(previous[0], state[0], label))
            state = previous
        return total, letters[::-1]

"""Tell the gaps between words from those within them, with a linear SVM."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from baselines.shared.arrays import Features, Flags, Floats, Labels
from baselines.svm.classes import LabelledSpan, class_text, joins_next
from baselines.svm.strip import SIZE, CutLine
from datagen.arabic.joining import joining_type

MEASURES = 6


def measure_gaps(strip: CutLine, letters: Sequence[LabelledSpan]) -> Features:
    """Return the widths of the gap after each letter but the last, as [gap, measure]."""
    if len(letters) < 2:
        return np.zeros((0, MEASURES))
    # A tail can pass under a whole space, so the gap is also measured above the baseline.
    band = strip.pieces[max(strip.baseline - SIZE // 2, 0) : strip.baseline + 2]
    edges = []
    for first, end, _ in letters:
        left, right = strip.boxes[first:end, 0].min(), strip.boxes[first:end, 2].max()
        inked = np.flatnonzero(((band[:, left:right] > first) & (band[:, left:right] <= end)).any(axis=0))
        edges.append((left, left + inked[0], right, left + inked[-1] + 1) if len(inked) else (left, left, right, right))
    sides = np.array(edges) / SIZE
    gaps = sides[:-1, :2] - sides[1:, 2:]
    # Spaces differ by font and justification. After a letter that could have joined there is surely one.
    texts = [class_text(letter.label) for letter in letters]
    sure = [
        not joins_next(letter.label) and after.isalpha() and (before[-1] == "ة" or joining_type(before[-1]) == "D")
        for letter, (before, after) in zip(letters, pairwise(texts), strict=False)
    ]
    usual = np.median(np.append(gaps[sure, 1], 0.45))
    measures: Features = 5 * np.hstack((gaps, gaps - usual, gaps / max(usual, 0.15) / 3)).clip(-0.8, 0.8)
    return measures


def gap_features(measures: Features, sides: Sequence[tuple[str, str]], labels: Labels) -> Features:
    """Add to each gap's measures the classes on its two sides, one-hot, and a constant."""
    named = np.array(sides, str).reshape(-1, 2)
    return np.hstack((measures, named[:, :1] == labels, named[:, 1:] == labels, np.ones((len(named), 1))), dtype="f4")


def train_spaces(features: Features, is_space: Flags) -> Floats:
    """Return weights whose product with a gap's features is positive for a space."""
    from sklearn.svm import LinearSVC

    if is_space.all() or not is_space.any():
        fallback: Floats = (
            np.eye(features.shape[1])[0] - np.eye(features.shape[1])[-1]
        )  # any gap over a fifth of an alef
        return fallback
    weights: Floats = LinearSVC(C=0.5, fit_intercept=False, dual=False).fit(features, is_space).coef_[0]
    return weights

"""Computes chrF (Popović, 2015) as sacreBLEU does for a corpus: n-grams of 1 to 6 characters, no spaces, β = 2."""

from collections.abc import Sequence

import numpy as np

from bench.metrics.bootstrap import Counts, Metric, Values, divide
from datagen.core.arrays import Indexes

_ORDERS = 6
_BETA = 2
_CHUNK_SAMPLES = 500  # bounds the memory


def chrf(truths: Sequence[str], answers: Sequence[str]) -> Metric:
    """Return chrF, from 0 to 1. Precision and recall are pooled for each n, and averaged over the n that both have."""
    chunks = (slice(start, start + _CHUNK_SAMPLES) for start in range(0, len(truths), _CHUNK_SAMPLES))
    counts = np.concatenate([_count(truths[chunk], answers[chunk]) for chunk in chunks])
    distinct, groups = np.unique(counts.reshape(len(counts), -1), axis=0, return_inverse=True)

    def formula(weights: Counts, drawn: Indexes) -> Values:
        sums = (weights @ distinct[drawn].astype(np.float64)).reshape(len(weights), 3, _ORDERS)
        true, given, shared = sums[:, 0], sums[:, 1], sums[:, 2]
        orders = np.count_nonzero(true * given, axis=1)
        precision, recall = (divide(divide(shared, side, 0).sum(axis=1), orders, 0) for side in (given, true))
        score = divide((1 + _BETA**2) * precision * recall, _BETA**2 * precision + recall, 0)
        return np.where(true[:, 0] > 0, score, np.nan)

    return Metric(groups.ravel(), formula)


def _count(truths: Sequence[str], answers: Sequence[str]) -> Counts:
    """Return the n-grams of each truth, of its answer, and of both, as [sample, which, n - 1]."""
    texts = ["".join(text.split()) for text in (*truths, *answers)]
    lengths, samples = np.array(list(map(len, texts))), len(truths)
    characters = np.frombuffer("".join(texts).encode("utf-32-le", "surrogatepass"), "<u4")
    text_of = np.repeat(np.arange(len(texts)), lengths)
    starts, ends = np.arange(len(characters)), np.cumsum(lengths)[text_of]
    grams = text_of % samples  # an n-gram's number, which it shares only with its copies in the same sample
    counts = np.zeros((samples, 3, _ORDERS), np.int64)
    for n in range(_ORDERS):
        fits = starts + n < ends[starts]
        starts, grams = starts[fits], grams[fits]
        _, first, grams = np.unique(grams << 21 | characters[starts + n], return_index=True, return_inverse=True)
        is_true = text_of[starts] < samples
        true, given = (np.bincount(grams[side], minlength=len(first)) for side in (is_true, ~is_true))
        for which, amounts in enumerate((true, given, np.minimum(true, given))):
            counts[:, which, n] = np.bincount(text_of[starts[first]] % samples, amounts, samples)
    counts[:, 1] *= counts[:, 0] > 0  # an answer is not blamed for n-grams longer than its truth
    return counts

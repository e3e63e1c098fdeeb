"""Count and smooth letter n-grams (Witten-Bell). An n-gram is a number whose digits, in base `size`, are its tokens."""

from typing import NamedTuple

import numpy as np

from baselines.shared.arrays import Costs, Integers

ORDER = 4
_MIN_CONTEXT_COUNT = 8  # occurrences
_MAX_CONTEXTS = 20_000  # of each length
_BACKOFF_WEIGHT = 4.0  # Witten-Bell has 1; the training text repeats itself, and real text differs from it


class Ngram(NamedTuple):
    """An automaton that starts in context 0."""

    costs: Costs  # [context, token], -log of the probability
    next_contexts: Integers  # [context, token], the next context


def count_ngrams(tokens: Integers, size: int, order: int = ORDER) -> Integers:
    """Return rows of (length, n-gram, count)."""
    rows, ngrams = [], np.zeros(len(tokens), np.int64)
    for length in range(1, order + 1):
        ngrams = ngrams[: len(tokens) - length + 1] * size + tokens[length - 1 :]
        distinct, counts = np.unique(ngrams, return_counts=True)
        rows.append(np.column_stack((np.full(len(counts), length), distinct, counts)))
    return np.concatenate(rows)


def build_ngram(rows: Integers, size: int, order: int = ORDER) -> Ngram:
    """Return the smoothed model for the rows of `count_ngrams`."""
    probabilities, next_contexts = [np.full((1, size), 1 / size, np.float32)], [np.zeros((1, size), np.int32)]
    contexts, shorter, numbered = np.zeros(1, np.int64), np.zeros(1, np.intp), 1
    for length in range(1, order + 1):
        _, ngrams, counts = rows[rows[:, 0] == length].T
        known = np.isin(ngrams // size, contexts)
        ngrams, counts = ngrams[known], counts[known]
        context, token = np.searchsorted(contexts, ngrams // size), ngrams % size
        seen = np.zeros((len(contexts), size), np.float32)
        seen[context, token] = counts
        seen += (_BACKOFF_WEIGHT * np.count_nonzero(seen, axis=1).clip(1)[:, None]).astype(np.float32) * probabilities[
            -1
        ][shorter]
        probabilities.append(seen / seen.sum(axis=1, keepdims=True))
        next_contexts.append(next_contexts[-1][shorter])
        if length < order:
            least = max(_MIN_CONTEXT_COUNT, np.sort(counts)[-_MAX_CONTEXTS] if len(counts) > _MAX_CONTEXTS else 0)
            endings = ngrams % size ** (length - 1)
            kept = (counts >= least) & np.isin(endings, contexts)
            next_contexts[-1][context[kept], token[kept]] = numbered + np.arange(kept.sum())
            contexts, shorter = ngrams[kept], np.searchsorted(contexts, endings[kept])
            numbered += len(contexts)
    return Ngram(-np.log(np.concatenate(probabilities[1:])), np.concatenate(next_contexts[1:]))

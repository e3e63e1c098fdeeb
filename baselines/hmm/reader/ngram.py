"""A letter n-gram with Witten-Bell smoothing. A gram is a number whose digits, in base `size`, are its tokens."""

from typing import NamedTuple

import numpy as np

from datagen.sample import Pixels

ORDER = 4
_LEAST_CONTEXT = 8  # occurrences
_MOST_CONTEXTS = 20_000  # of each length
_DOUBT = 4.0  # Witten-Bell has 1; the training text repeats itself, and real text differs from it


class Ngram(NamedTuple):
    """An automaton that starts in context 0."""

    costs: Pixels  # [context, token], -log of the chance
    following: Pixels  # [context, token], the next context


def count_grams(tokens: Pixels, size: int) -> Pixels:
    """Return rows of (length, gram, count)."""
    rows, grams = [], np.zeros(len(tokens), np.int64)
    for length in range(1, ORDER + 1):
        grams = grams[: len(tokens) - length + 1] * size + tokens[length - 1 :]
        distinct, counts = np.unique(grams, return_counts=True)
        rows.append(np.column_stack((np.full(len(counts), length), distinct, counts)))
    return np.concatenate(rows)


def build_ngram(rows: Pixels, size: int) -> Ngram:
    chances, following = [np.full((1, size), 1 / size, np.float32)], [np.zeros((1, size), np.int32)]
    contexts, shorter, numbered = np.zeros(1, np.int64), np.zeros(1, np.intp), 1
    for length in range(1, ORDER + 1):
        _, grams, counts = rows[rows[:, 0] == length].T
        known = np.isin(grams // size, contexts)
        grams, counts = grams[known], counts[known]
        context, token = np.searchsorted(contexts, grams // size), grams % size
        seen = np.zeros((len(contexts), size), np.float32)
        seen[context, token] = counts
        seen += (_DOUBT * np.count_nonzero(seen, axis=1).clip(1)[:, None]).astype(np.float32) * chances[-1][shorter]
        chances.append(seen / seen.sum(axis=1, keepdims=True))
        following.append(following[-1][shorter])
        if length < ORDER:
            least = max(_LEAST_CONTEXT, np.sort(counts)[-_MOST_CONTEXTS] if len(counts) > _MOST_CONTEXTS else 0)
            endings = grams % size ** (length - 1)
            kept = (counts >= least) & np.isin(endings, contexts)
            following[-1][context[kept], token[kept]] = numbered + np.arange(kept.sum())
            contexts, shorter = grams[kept], np.searchsorted(contexts, endings[kept])
            numbered += len(contexts)
    return Ngram(-np.log(np.concatenate(chances[1:])), np.concatenate(following[1:]))

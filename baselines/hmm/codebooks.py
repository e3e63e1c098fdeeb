"""Quantise vectors. Codebooks are [stream, symbol, dimension], and vectors [frame, stream, dimension]."""

import warnings

import numpy as np

from baselines.hmm.baum_welch import normalised
from baselines.shared.arrays import Features, Floats, Integers, Probabilities, Symbols, Weights

_VECTORS_PER_SYMBOL = 80
_BATCH_SIZE = 512


def cluster(vectors: Features, count: int, seed: int) -> tuple[Features, Integers]:
    """Return k-means' centres and each vector's cluster. Too few distinct vectors give repeated centres."""
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    enough = np.resize(vectors, (max(count, len(vectors)), vectors.shape[1]))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        means = KMeans(count, n_init=1, max_iter=15, random_state=seed).fit(enough)
    return means.cluster_centers_, means.labels_[: len(vectors)]


def learn_codebooks(vectors: Features, size: int, seed: int) -> Weights:
    """Return a k-means codebook of `size` symbols for each stream."""
    chosen = vectors[np.random.default_rng(seed).permutation(len(vectors))[: size * _VECTORS_PER_SYMBOL]]
    return np.array([cluster(stream, size, seed)[0] for stream in chosen.swapaxes(0, 1)], np.float32)


def quantise(vectors: Features, codebooks: Weights) -> Symbols:
    """Return the nearest symbols, as [frame, stream]."""
    symbols = np.empty(vectors.shape[:2], np.uint8)
    halves = np.einsum("skd,skd->sk", codebooks, codebooks)[:, None] / 2
    for start in range(0, len(vectors), _BATCH_SIZE):
        similarity = vectors[start : start + _BATCH_SIZE].swapaxes(0, 1) @ codebooks.swapaxes(1, 2)
        similarity -= halves
        symbols[start : start + _BATCH_SIZE] = similarity.argmax(axis=2).T
    return symbols


def smoothing_kernel(codebooks: Weights, width: float) -> Probabilities:
    """Return how each symbol's count spreads to the others; `width` is in distances to a nearest neighbour."""
    points = codebooks.astype(np.float64)
    lengths = np.square(points).sum(axis=2)
    squares = (lengths[:, :, None] + lengths[:, None] - 2 * points @ points.swapaxes(1, 2)).clip(0)
    nearest = np.where(squares > 1e-9, squares, np.inf).min(axis=2, keepdims=True)
    return normalised(np.exp(-squares / (nearest * width**2)))


def smoothed(counts: Floats, kernel: Probabilities, frames: float, floor: float) -> Probabilities:
    """Return emissions from counts, with `frames` more spread around those seen, and a share `floor` spread evenly.

    Without this, one symbol that a state never emitted in training rules out its whole model.
    """
    nearby = (normalised(counts).swapaxes(0, 1) @ kernel).swapaxes(0, 1)
    return normalised(normalised(counts + frames * nearby) + floor / counts.shape[2])

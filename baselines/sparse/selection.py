"""Choose each layer's templates from the training letters, by scaling, scatter ranking and k-means."""

import warnings
from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from baselines.shared.arrays import Features, Ink, Integers, Scores
from baselines.sparse.layers import Layer, patches_of, windows_of
from baselines.sparse.pursuit import unit_rows
from baselines.sparse.settings import SparseSettings

_LETTERS = 1_000  # that templates are cut from and judged on
_FIRST_POOL, _SECOND_POOL = 30, 4  # candidates for each template
_KEPT = 2  # of the second layer's candidates for each template, where k-means follows the ranking
_MAX_CORRELATION = 0.995  # responses are all positive, so even unrelated candidates correlate above 0.9
_MIN_RELATIVE_NORM = 0.1  # of the strongest candidate's length


def choose_layers(squares: Ink, classes: Integers, settings: SparseSettings, rng: Generator) -> tuple[Layer, Layer]:
    """Return the first and the second layer for these letters."""
    some = rng.permutation(len(squares))[:_LETTERS]
    squares, classes = squares[some], classes[some]

    patches = (patches_of(square, settings) for square in squares)
    pool = _draw_candidates(patches, len(squares), _FIRST_POOL * settings.first, settings, rng)
    first = Layer(_choose_templates(pool.templates, settings.first, settings, rng), pool.low, pool.span)

    codes = [first.encode(patches_of(square, settings), settings.sparsity) for square in squares]
    windows = (windows_of(each, first, settings) for each in codes)
    pool = _draw_candidates(windows, len(squares), _SECOND_POOL * settings.second, settings, rng)
    candidates = pool.templates
    if settings.ranking:
        atoms = unit_rows(candidates).T
        # A letter's response to a candidate is the best match among its windows.
        matches = (unit_rows(pool.scale(windows_of(each, first, settings))) @ atoms for each in codes)
        responses = np.array([each.max(axis=0) for each in matches])
        ranked = demote_correlated(responses, np.argsort(-scatter_scores(responses, classes), kind="stable"))
        candidates = candidates[ranked[: _KEPT * settings.second]]
    return first, Layer(_choose_templates(candidates, settings.second, settings, rng), pool.low, pool.span)


def scatter_scores(responses: Features, classes: Integers) -> Scores:
    """Return the paper's (within + between) / within² for each column of [letter, candidate]."""
    within = np.zeros(responses.shape[1])
    for each in np.unique(classes):
        members = responses[classes == each]
        within += members.var(axis=0) * len(members) / len(responses)
    scores: Scores = responses.var(axis=0) / np.maximum(within, 1e-9) ** 2  # the two scatters add up to the variance
    return scores


def demote_correlated(responses: Features, ranked: Integers) -> Integers:
    """Move to the end of the ranking each candidate whose responses correlate closely with a better one's."""
    columns = unit_rows(responses.T[ranked])
    kept = np.ones(len(ranked), bool)
    alike = columns @ columns.T >= _MAX_CORRELATION
    for place in range(len(ranked)):
        if kept[place]:
            kept[place + 1 :] &= ~alike[place, place + 1 :]
    return np.concatenate((ranked[kept], ranked[~kept]))


def _draw_candidates(
    signals: Iterable[Features], letters: int, count: int, settings: SparseSettings, rng: Generator
) -> Layer:
    """Draw candidates that have ink from the letters' signals, in random order, and scale them."""
    each = -(-2 * count // letters)
    drawn = rng.permutation(np.concatenate([rows[rng.permutation(len(rows))[:each]] for rows in signals]))
    lengths = np.linalg.norm(drawn, axis=1)
    low, span = drawn.min(axis=0), np.ptp(drawn, axis=0)
    if not settings.scaling:
        low, span = np.zeros_like(low), np.ones_like(span)
    # An attribute that the draw hardly saw is not blown up.
    span = np.maximum(span, max(_MIN_RELATIVE_NORM * span.max(), 1e-6))
    return Layer((drawn[lengths >= _MIN_RELATIVE_NORM * lengths.max()][:count] - low) / span, low, span)


def _choose_templates(candidates: Features, count: int, settings: SparseSettings, rng: Generator) -> Features:
    if not settings.kmeans or len(candidates) <= count:
        return candidates[:count]
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    means = KMeans(count, init="random", n_init=1, max_iter=15, random_state=int(rng.integers(2**31)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # print repeats itself, and equal centres do no harm
        centres: Features = means.fit(unit_rows(candidates)).cluster_centers_
        return centres

"""Compute the expectations of Baum-Welch for left-to-right discrete HMMs.

All models share one pool of states, and a model is a chain of them: a glyph's own, or those of a line's letters
in turn. It starts in its first state. A frame holds one symbol of each stream, and streams are independent.
"""

from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from baselines.shared.arrays import Floats, Integers, Probabilities, Scores
from datagen.core.compiled import compiled

Integer = TypeVar("Integer", bound=np.integer)

STAY, STEP, SKIP = range(3)
_NEGLIGIBLE = 1e-60  # of a frame's likelihood; dropping such states keeps a long chain's work in a narrow band


class States(NamedTuple):
    """The transitions and emissions of HMM states, as probabilities or as expected counts."""

    transitions: Probabilities  # [state, STAY or STEP or SKIP]
    emissions: Probabilities  # [state, stream, symbol]


class Ragged(NamedTuple, Generic[Integer]):
    """Arrays of different lengths, end to end."""

    items: NDArray[Integer]
    starts: Integers  # with one more for the end

    @classmethod
    def of(cls, arrays: Sequence[NDArray[Integer]]) -> "Ragged[Integer]":
        """Join the arrays end to end."""
        return cls(np.concatenate(arrays), np.cumsum([0, *map(len, arrays)]))


class Expectation(NamedTuple):
    """The result of one expectation step over a set of sequences."""

    counts: States
    log_likelihoods: Scores  # -inf for a sequence that its chain cannot give
    alignment: Integers  # each frame's likeliest state, or -1 in such a sequence


def expect(states: States, sequences: Ragged[Any], chains: Ragged[Any], *, to_the_end: bool = False) -> Expectation:
    """Return the expected count of each transition and emission, by forward-backward (the E-step).

    A chain may stop in any state, or with `to_the_end` only in its last.
    """
    counts = States(np.zeros(states.transitions.shape), np.zeros(states.emissions.shape))
    alignment = np.full(len(sequences.items), -1, np.int32)
    likelihoods = np.empty(len(sequences.starts) - 1)
    _expect(*states, *sequences, *chains, to_the_end, *counts, likelihoods, alignment)
    return Expectation(counts, likelihoods, alignment)


def count_symbols(symbols: Integers, alignment: Integers, states: int, size: int) -> Floats:
    """Count each [state, stream, symbol] of frames whose states are given."""
    cells = alignment.astype(np.intp) * size
    counts = [np.bincount(cells + stream, minlength=states * size).reshape(states, size) for stream in symbols.T]
    return np.stack(counts, axis=1).astype(np.float64)


def normalised(counts: Floats | Integers) -> Probabilities:
    """Scale the last axis to sum to 1, or leave it 0."""
    shares: Probabilities = counts / np.maximum(counts.sum(axis=-1, keepdims=True), 1e-300)
    return shares


@compiled
def _expect(
    transitions: Probabilities,
    emissions: Probabilities,
    symbols: Integers,
    frame_starts: Integers,
    chains: Integers,
    chain_starts: Integers,
    to_the_end: bool,
    transition_counts: Floats,
    emission_counts: Floats,
    likelihoods: Scores,
    alignment: Integers,
) -> None:
    for number in range(len(likelihoods)):
        first = frame_starts[number]
        frames = symbols[first : frame_starts[number + 1]]
        chain = chains[chain_starts[number] : chain_starts[number + 1]]
        # `alpha` sums to 1 in each frame's band, and `scaled_emissions` are divided by the same factor.
        alpha, scaled_emissions = np.empty((len(frames), len(chain))), np.empty((len(frames), len(chain)))
        bands = np.empty((len(frames), 2), np.int64)
        likelihoods[number] = _forward(
            transitions, emissions, frames, chain, to_the_end, alpha, scaled_emissions, bands
        )
        if likelihoods[number] == -np.inf:
            continue
        beta, later = np.empty(len(chain)), np.empty(len(chain))
        for time in range(len(frames) - 1, -1, -1):
            most = 0.0
            for at in range(bands[time, 0], bands[time, 1]):
                state, backward = chain[at], 1.0
                if alpha[time, at] == 0:
                    beta[at] = 0
                    continue
                if time + 1 < len(frames):
                    backward = 0.0
                    for to in range(max(at, bands[time + 1, 0]), min(at + 3, bands[time + 1, 1])):
                        path = transitions[state, to - at] * scaled_emissions[time + 1, to] * later[to]
                        transition_counts[state, to - at] += alpha[time, at] * path
                        backward += path
                beta[at] = backward
                occupancy = alpha[time, at] * backward
                if occupancy > 1e-12:
                    for stream in range(frames.shape[1]):
                        emission_counts[state, stream, frames[time, stream]] += occupancy
                if occupancy > most:
                    most, alignment[first + time] = occupancy, state
            beta, later = later, beta


@compiled
def _forward(
    transitions: Probabilities,
    emissions: Probabilities,
    frames: Integers,
    chain: Integers,
    to_the_end: bool,
    alpha: Probabilities,
    scaled_emissions: Floats,
    bands: Integers,
) -> float:
    likelihood, low, high = 0.0, 0, 1
    for time in range(len(frames)):
        start, stop = low, min(high + 2, len(chain)) if time else 1
        if to_the_end:
            start = max(start, len(chain) - 1 - 2 * (len(frames) - 1 - time))
        total = 0.0
        for at in range(start, stop):
            arriving = 0.0 if time else 1.0
            for source in range(max(at - 2, low), min(at + 1, high) if time else 0):
                arriving += alpha[time - 1, source] * transitions[chain[source], at - source]
            emission = 1.0
            for stream in range(frames.shape[1]):
                emission *= emissions[chain[at], stream, frames[time, stream]]
            alpha[time, at], scaled_emissions[time, at] = arriving * emission, emission
            total += arriving * emission
        if total < 1e-200:
            return -np.inf
        likelihood += np.log(total)
        low = stop
        for at in range(start, stop):
            alpha[time, at] /= total
            scaled_emissions[time, at] /= total
            if alpha[time, at] < _NEGLIGIBLE:
                alpha[time, at] = 0
            else:
                low, high = min(low, at), at + 1
        bands[time, 0], bands[time, 1] = low, high
    return likelihood

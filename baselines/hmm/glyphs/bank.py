"""Train and score a bank of HMMs of one length, with one or more for each class."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from baselines.hmm.baum_welch import SKIP, STAY, STEP, Ragged, States, count_symbols, expect, normalised
from baselines.hmm.codebooks import cluster, smoothed, smoothing_kernel
from baselines.shared.arrays import Integers, Probabilities, Scores, Symbols, Weights
from datagen.core.compiled import compiled
from datagen.core.progress import progress

_SAMPLES_PER_STYLE = 25
_ITERATIONS = 5
_KERNEL_WIDTH, _SMOOTHING_FRAMES, _FLOOR = 1.0, 50.0, 0.02
_UNSMOOTHED_FLOOR = 1e-6


@dataclass(frozen=True, eq=False)
class HmmBank:
    """HMMs with the same number of states and the same codebooks, which are scored together."""

    codebooks: Weights
    classes: Integers  # each model's, rising
    priors: Probabilities  # each model's share of the training samples
    transitions: Probabilities  # [state, move, model]; the models come last so that all are scored at once
    emissions: Probabilities  # [stream, symbol, state, model]

    @classmethod
    def train(
        cls,
        sequences: Sequence[Symbols],
        classes: Integers,
        codebooks: Weights,
        *,
        length: int,
        styles: int,
        smooth: bool,
        seed: int,
    ) -> Self:
        """Start each model from its sequences cut into equal parts, and improve it by Baum-Welch."""
        models = _assign_styles(sequences, classes, codebooks, styles, seed)
        _, firsts, models, sizes = np.unique(models, return_index=True, return_inverse=True, return_counts=True)
        frames, chains = Ragged.of(sequences), Ragged.of(list(models[:, None] * length + np.arange(length)))
        parts = [np.arange(len(each)) * min(length, len(each)) // len(each) for each in sequences]
        alignment = np.concatenate(parts) + np.repeat(models * length, np.diff(frames.starts))
        allowed = np.tile(np.arange(length)[:, None] + (STAY, STEP, SKIP) < length, (len(sizes), 1))
        counts = States(
            allowed * (4.0, 4.0, 0.0), count_symbols(frames.items, alignment, len(allowed), codebooks.shape[1])
        )
        kernel = smoothing_kernel(codebooks, _KERNEL_WIDTH)
        smoothing = (_SMOOTHING_FRAMES, _FLOOR) if smooth else (0, _UNSMOOTHED_FLOOR)

        def maximise(counts: States) -> States:
            return States(normalised(counts.transitions + allowed), smoothed(counts.emissions, kernel, *smoothing))

        for _ in progress(range(_ITERATIONS), "Baum-Welch", "round"):
            counts = expect(maximise(counts), frames, chains).counts
        transitions, emissions = (part.reshape(len(sizes), length, *part.shape[1:]) for part in maximise(counts))
        return cls(
            codebooks,
            classes[firsts],
            normalised(sizes),
            np.ascontiguousarray(transitions.transpose(1, 2, 0), np.float32),
            np.ascontiguousarray(emissions.transpose(2, 3, 1, 0), np.float32),
        )

    def log_likelihoods(self, symbols: Symbols) -> Scores:
        """Return each model's log-likelihood of these [frame, stream] symbols."""
        return _forward(self.transitions, self.emissions, symbols)

    def class_scores(self, symbols: Symbols, prior_weight: float) -> Scores:
        """Return the score of each class's best model, with its prior."""
        scores = self.log_likelihoods(symbols) + prior_weight * np.log(self.priors)
        return np.maximum.reduceat(scores, self._firsts)

    @cached_property
    def _firsts(self) -> Integers:
        return np.unique(self.classes, return_index=True)[1]


def _assign_styles(
    sequences: Sequence[Symbols], classes: Integers, codebooks: Weights, most: int, seed: int
) -> Integers:
    """Return each sequence's model. A class with many samples is clustered into ways of writing it."""
    models = classes * most
    streams = np.arange(len(codebooks))
    for number in np.unique(classes):
        members = np.flatnonzero(classes == number)
        if (count := min(most, len(members) // _SAMPLES_PER_STYLE)) > 1:
            outlines = [sequences[at][np.arange(1, 24, 2) * len(sequences[at]) // 24] for at in members.tolist()]
            models[members] += cluster(codebooks[streams, outlines].reshape(len(members), -1), count, seed)[1]
    return models


@compiled
def _forward(transitions: Probabilities, emissions: Probabilities, symbols: Symbols) -> Scores:
    length, _, models = transitions.shape
    alpha, likelihoods = np.zeros((length, models)), np.zeros(models)
    alpha[0] = 1
    for time in range(len(symbols)):
        for state in range(min(2 * time, length - 1), -1, -1):
            here = alpha[state]
            if time:
                stay = transitions[state, STAY]
                for model in range(models):
                    here[model] *= stay[model]
                for move in range(STEP, min(SKIP, state) + 1):
                    source, probability = alpha[state - move], transitions[state - move, move]
                    for model in range(models):
                        here[model] += source[model] * probability[model]
            for stream in range(symbols.shape[1]):
                emission = emissions[stream, symbols[time, stream], state]
                for model in range(models):
                    here[model] *= emission[model]
        # Four frames cannot underflow a double, and logarithms are the slowest step.
        if time % 4 == 3 or time == len(symbols) - 1:
            totals = np.zeros(models)
            for state in range(length):
                totals += alpha[state]
            likelihoods += np.log(totals)
            factors = 1 / totals
            for state in range(length):
                here = alpha[state]
                for model in range(models):
                    here[model] *= factors[model]
    return likelihoods

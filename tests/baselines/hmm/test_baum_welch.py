"""Likelihoods and Baum-Welch's counts, against hmmlearn and against the sum over every path."""

from itertools import pairwise, product

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

from baselines.hmm.baum_welch import Ragged, States, expect, normalised
from baselines.hmm.glyphs.bank import HmmBank
from baselines.hmm.glyphs.pen import pen_codebooks


def random_states(rng, length, streams, size):
    allowed = np.arange(length)[:, None] + np.arange(3) < length
    return States(
        normalised(rng.uniform(0.1, 1, (length, 3)) * allowed), normalised(rng.random((length, streams, size)) ** 3)
    )


def matrix(transitions):
    return sum(np.eye(len(transitions), k=move) * transitions[:, [move]] for move in range(3))


def outside(transitions, emissions):
    """Return hmmlearn's model. It has one stream, so its symbols are the combinations of ours."""
    joint = emissions[:, 0]
    for stream in range(1, emissions.shape[1]):
        joint = (joint[:, :, None] * emissions[:, None, stream]).reshape(len(transitions), -1)
    model = CategoricalHMM(len(transitions), n_features=joint.shape[1], init_params="", params="te", n_iter=1)
    model.startprob_, model.transmat_, model.emissionprob_ = np.eye(len(transitions))[0], matrix(transitions), joint
    return model


def combined(symbols, size):
    return np.ravel_multi_index(symbols.T, [size] * symbols.shape[1])[:, None]


def whole_chains(states, sequences):
    return Ragged.of(sequences), Ragged.of([np.arange(len(states.transitions))] * len(sequences))


@pytest.mark.parametrize(("length", "streams"), [(1, 1), (3, 1), (20, 1), (8, 2)])
def test_likelihoods_are_hmmlearns(length, streams):
    rng = np.random.default_rng(length)
    states = random_states(rng, length, streams, 16)
    sequences = [rng.integers(16, size=(frames, streams), dtype=np.uint8) for frames in (1, 2, 7, 40, 2_000)]
    wanted = [outside(*states).score(combined(each, 16)) for each in sequences]
    assert expect(states, *whole_chains(states, sequences)).log_likelihoods == pytest.approx(wanted, rel=1e-9)


def test_a_round_of_baum_welch_is_hmmlearns():
    rng = np.random.default_rng(0)
    states = random_states(rng, 5, 1, 16)
    sequences = [rng.integers(16, size=(frames, 1), dtype=np.uint8) for frames in range(10, 30)]
    found = expect(states, *whole_chains(states, sequences))
    model, frames, lengths = outside(*states), np.concatenate(sequences).astype(int), list(map(len, sequences))
    assert np.array_equal(found.alignment, model.predict_proba(frames, lengths).argmax(axis=1))
    model.fit(frames, lengths)
    assert matrix(normalised(found.counts.transitions)) == pytest.approx(model.transmat_, abs=1e-9)
    assert normalised(found.counts.emissions)[:, 0] == pytest.approx(model.emissionprob_, abs=1e-9)


@pytest.mark.parametrize("streams", [1, 2])
def test_a_trained_bank_scores_as_hmmlearn_does(streams):
    rng = np.random.default_rng(1)
    sequences = [rng.integers(16, size=(frames, streams), dtype=np.uint8) for frames in (1, 2, 5, 9, 24, 500)]
    bank = HmmBank.train(sequences, np.arange(6) % 3, pen_codebooks(streams), length=6, styles=1, smooth=True, seed=0)
    transitions, emissions = bank.transitions.astype(float), bank.emissions.astype(float)
    models = [outside(transitions[..., number], emissions[..., number].transpose(2, 0, 1)) for number in range(3)]
    for symbols in sequences:
        assert bank.log_likelihoods(symbols) == pytest.approx([model.score(combined(symbols, 16)) for model in models])


def test_a_chain_that_repeats_states_and_must_reach_its_end():
    rng = np.random.default_rng(2)
    states = States(normalised(rng.random((3, 3))), normalised(rng.random((3, 1, 4))))
    chain, symbols = np.array([0, 1, 2, 0, 1]), rng.integers(4, size=(6, 1), dtype=np.uint8)
    total, emission_counts = 0, np.zeros((3, 1, 4))
    for transitions in product(range(3), repeat=5):
        if sum(transitions) == len(chain) - 1:
            places = np.cumsum((0, *transitions))
            probability = np.prod([states.transitions[chain[at], to - at] for at, to in pairwise(places)])
            probability *= states.emissions[chain[places], 0, symbols[:, 0]].prod()
            total += probability
            np.add.at(emission_counts, (chain[places], 0, symbols[:, 0]), probability)
    found = expect(states, Ragged.of([symbols, symbols[:2]]), Ragged.of([chain, chain]), to_the_end=True)
    assert found.log_likelihoods == pytest.approx([np.log(total), -np.inf])
    assert found.counts.emissions == pytest.approx(emission_counts / total)
    assert found.alignment[6:].tolist() == [-1, -1]

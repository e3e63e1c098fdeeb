"""Our HMMs beside hmmlearn's, on the same 28 models of 10 states: `pytest tests/speed/test_hmm.py`."""

import time

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

from baselines.hmm.baum_welch import Ragged, States, expect
from baselines.hmm.glyphs.bank import HmmBank
from baselines.hmm.glyphs.pen import pen_codebooks

SEQUENCES = list(np.random.default_rng(0).integers(16, size=(280, 30, 1), dtype=np.uint8))


@pytest.fixture(scope="module")
def bank():
    return HmmBank.train(SEQUENCES, np.arange(280) % 28, pen_codebooks(1), length=10, styles=1, smooth=True, seed=0)


def peer(bank, number):
    model = CategoricalHMM(10, n_features=16, init_params="", n_iter=1, implementation="scaling")
    model.startprob_, model.emissionprob_ = np.eye(10)[0], bank.emissions[0, :, :, number].T.astype(float)
    model.transmat_ = sum(np.eye(10, k=move) * bank.transitions[:, [move], number] for move in range(3))
    return model


@pytest.mark.benchmark(group="hmm scoring", timer=time.process_time, max_time=0.3)
@pytest.mark.parametrize("side", ["ours", "hmmlearn"])
def test_scoring_a_letter(benchmark, bank, side):
    models, symbols = [peer(bank, number) for number in range(28)], SEQUENCES[0]
    ways = {"ours": lambda: bank.log_likelihoods(symbols), "hmmlearn": lambda: [each.score(symbols) for each in models]}
    wanted = ways["ours"]()
    assert benchmark(ways[side]) == pytest.approx(wanted)


@pytest.mark.benchmark(group="hmm training", timer=time.process_time, max_time=0.3)
@pytest.mark.parametrize("side", ["ours", "hmmlearn"])
def test_a_round_of_baum_welch(benchmark, bank, side):
    states = States(
        bank.transitions[..., 0].astype(float), bank.emissions[..., 0].transpose(2, 0, 1).astype(float, "C")
    )
    frames, chains = Ragged.of(SEQUENCES), Ragged.of([np.arange(10)] * 280)
    ways = {
        "ours": lambda: expect(states, frames, chains).log_likelihoods.sum(),
        "hmmlearn": lambda: peer(bank, 0).fit(frames.items, [30] * 280).monitor_.history[-1],
    }
    wanted = ways["ours"]()
    assert benchmark(ways[side]) == pytest.approx(wanted)

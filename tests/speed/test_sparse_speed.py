"""Batch-OMP beside scikit-learn's, on as many patches as the paper's first layer cuts from one letter."""

import time

import numpy as np
import pytest
from sklearn.linear_model import orthogonal_mp_gram

from baselines.sparse.pursuit import Dictionary, unit_rows

pytestmark = pytest.mark.benchmark(group="sparse", timer=time.process_time)
ATOMS, PATCHES = np.split(unit_rows(np.random.default_rng(0).random((500 + 361, 196))), [500])


def test_pursuit(benchmark):
    assert benchmark.pedantic(Dictionary(ATOMS).encode, (PATCHES, 3), rounds=50, warmup_rounds=1).coefficients.all()


def test_peer_scikit_learn_pursuit(benchmark):
    gram = ATOMS @ ATOMS.T
    codes = benchmark.pedantic(lambda: orthogonal_mp_gram(gram, ATOMS @ PATCHES.T, n_nonzero_coefs=3), rounds=5)
    assert np.count_nonzero(codes) == 3 * len(PATCHES)

"""The compiled edit distance beside the same table filled by NumPy for all templates at once."""

import time

import numpy as np
import pytest

from baselines.strokes.chain_codes import ChainCodes

pytestmark = pytest.mark.benchmark(group="strokes", timer=time.process_time)
STRING, *TEMPLATES = np.random.default_rng(0).integers(0, 8, (13_441, 32), dtype=np.uint8)


def with_numpy(string, columns):
    row = [np.full(columns.shape[1], 2 * j, np.uint8) for j in range(len(columns) + 1)]
    for direction in string:
        turn = (columns - direction) & 7
        above, row = row, [row[0] + 2]
        for j, cost in enumerate(np.minimum(turn, 8 - turn)):
            row.append(np.minimum(above[j] + cost, np.minimum(above[j + 1], row[j]) + 2))
    return row[-1]


def test_distances(benchmark):
    strings = ChainCodes(TEMPLATES)
    assert np.array_equal(strings.distances(STRING), with_numpy(STRING, np.array(TEMPLATES).T))
    benchmark.pedantic(strings.distances, (STRING,), rounds=50)


def test_peer_numpy_distances(benchmark):
    columns = np.ascontiguousarray(np.array(TEMPLATES).T)
    assert len(benchmark.pedantic(with_numpy, (STRING, columns), rounds=10)) == len(TEMPLATES)

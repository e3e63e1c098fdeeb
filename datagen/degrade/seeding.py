"""NumPy's generators, seeded many at a time. `default_rng` takes as long for one as a line takes to blur."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, SeedSequence
from numpy.random.bit_generator import ISpawnableSeedSequence
from numpy.typing import NDArray

# The constants of `np.random.SeedSequence`, whose results NumPy promises never to change.
_POOL = 4  # words of 32 bits
_MIX_IN, _MIX_OUT = (0x43B0D7E5, 0x931E8875), (0x8B51F9DD, 0x58F38DED)  # a first multiplier, and its step
_LEFT, _RIGHT = np.uint32(0xCA01F9DD), np.uint32(0x4973F715)
_FEWEST = 6  # seeds that are quicker together than one by one

Words = NDArray[np.uint32]


class _Seed(ISpawnableSeedSequence):
    """A seed whose first state has been worked out."""

    def __init__(self, seed: Sequence[int], state: NDArray[np.uint64]) -> None:
        self._seed, self._state = seed, state

    @cached_property
    def _sequence(self) -> SeedSequence:
        return SeedSequence(self._seed)

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> NDArray[Any]:
        known = n_words == len(self._state) and dtype is np.uint64
        return self._state if known else self._sequence.generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> list[Any]:
        return self._sequence.spawn(n_children)


def generators(seeds: Sequence[Sequence[int]]) -> list[Generator]:
    """Return `np.random.default_rng(seed)` for each."""
    entropy = [[word for number in seed for word in _words(number)] for seed in seeds]
    if len(seeds) < _FEWEST or max(map(len, entropy)) > _POOL:
        return [np.random.default_rng(seed) for seed in seeds]
    pool = _hashed(np.array([each + [0] * (_POOL - len(each)) for each in entropy], np.uint32), _MIX_IN, 0)
    for source in range(_POOL):
        others = [each for each in range(_POOL) if each != source]
        mixed = _LEFT * pool[:, others] - _RIGHT * _hashed(pool[:, [source] * 3], _MIX_IN, _POOL + 3 * source)
        pool[:, others] = mixed ^ mixed >> 16
    states = _hashed(np.tile(pool, 2), _MIX_OUT, 0).astype("<u4", order="C").view("<u8").astype(np.uint64)
    return [Generator(PCG64(_Seed(*pair))) for pair in zip(seeds, states, strict=True)]  # type: ignore[arg-type]


def _words(number: int) -> list[int]:
    return [number] if number < 2**32 else [number % 2**32, *_words(number >> 32)]


def _hashed(words: Words, constants: tuple[int, int], calls: int) -> Words:
    """Hash each column in turn, after so many earlier calls."""
    first, step = constants
    multipliers = np.array([first * step**call % 2**32 for call in range(calls, calls + words.shape[1] + 1)], np.uint32)
    hashed = (words ^ multipliers[:-1]) * multipliers[1:]
    return hashed ^ hashed >> 16

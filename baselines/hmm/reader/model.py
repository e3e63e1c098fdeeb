"""What the reader has learnt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from baselines.hmm.baum_welch import States, shares
from baselines.hmm.codebooks import quantise
from baselines.hmm.reader.network import STREAM_SIZE, STREAMS, WINDOW, project, windows_of
from baselines.hmm.reader.strip import HEIGHT
from baselines.hmm.reader.units import SPACE, Unit
from datagen.sample import Pixels

COST_STEP = 1 / 8  # of a stored emission cost
EMISSION_WEIGHT = 0.22  # neighbouring windows overlap, so each frame is weaker evidence than it seems


@dataclass(frozen=True, eq=False)
class Model:
    units: Sequence[Unit]  # the space first
    firsts: Pixels  # each unit's first state, and one more for the end
    grams: Pixels  # from `count_grams`
    layers: Sequence[Pixels]
    codebooks: Pixels
    moves: Pixels  # [state, move] chances
    table: Pixels  # [stream, symbol, state] emission costs, in steps

    @cached_property
    def tokens(self) -> list[str]:
        return tokens_of(self.units)

    def states(self) -> States:
        return States(self.moves, shares(np.exp(-COST_STEP * self.table.transpose(2, 0, 1).copy())))

    def symbols(self, strip: Pixels) -> Pixels:
        return quantise(project(self.layers, windows_of(strip)), self.codebooks)

    def arrays(self) -> dict[str, Pixels]:
        layers = {f"layer{number}": layer.astype(np.float16) for number, layer in enumerate(self.layers)}
        plain = {name: getattr(self, name) for name in ("firsts", "grams", "codebooks", "moves", "table")}
        return {"units": np.array(self.units), **layers, **plain}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Pixels]) -> Self:
        units = [Unit(*unit) for unit in arrays["units"].tolist()]
        layers = [arrays[name].astype(np.float32) for name in sorted(arrays) if name.startswith("layer")]
        firsts, codebooks, moves, table = (arrays[name] for name in ("firsts", "codebooks", "moves", "table"))
        sizes = [WINDOW * HEIGHT, *(layer.shape[1] for layer in layers)]
        # Compiled loops check no bounds.
        if not (
            units[0] == SPACE
            and (len(firsts), firsts[0]) == (len(units) + 1, 0)
            and np.diff(firsts).min() > 0
            and moves.shape == (firsts[-1], 3)
            and (table.shape, table.dtype) == ((STREAMS, codebooks.shape[1], len(moves)), np.uint8)
            and codebooks.shape[::2] == (STREAMS, STREAM_SIZE)
            and [*(len(layer) - 1 for layer in layers), STREAMS * STREAM_SIZE] == sizes
            and arrays["grams"].shape[1] == 3
        ):
            raise ValueError("the arrays do not fit together")
        return cls(units, firsts, arrays["grams"], layers, codebooks, moves, table)


def tokens_of(units: Sequence[Unit]) -> list[str]:
    """Return what the n-gram counts: the units' texts, whatever their forms."""
    return sorted({unit.text for unit in units} - {""})


def cost_table(emissions: Pixels) -> Pixels:
    return np.rint(-np.log(emissions.transpose(1, 2, 0)) / COST_STEP).clip(0, 255).astype(np.uint8, order="C")

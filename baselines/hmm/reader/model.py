"""Hold what the line reader has learnt, and convert it to and from stored arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from baselines.hmm.baum_welch import States, normalised
from baselines.hmm.codebooks import quantise
from baselines.hmm.reader.projection import STREAM_SIZE, STREAMS, WINDOW_PIXELS, project, windows_of
from baselines.hmm.reader.units import SPACE, Unit
from baselines.shared.arrays import Integers, Probabilities, Symbols, Weights
from baselines.shared.model_file import StoredArrays
from datagen.core.arrays import Coverage

QuantisedCosts = NDArray[np.uint8]  # in units of COST_STEP
COST_STEP = 1 / 8
EMISSION_WEIGHT = 0.22  # neighbouring windows overlap, so each frame is weaker evidence than it seems


@dataclass(frozen=True, eq=False)
class ReaderModel:
    """The line reader's trained parameters: its projection, codebooks, HMMs and n-grams."""

    units: Sequence[Unit]  # the space first
    first_states: Integers  # each unit's first state, and one more for the end
    ngrams: Integers  # from `count_ngrams`
    layers: Sequence[Weights]
    codebooks: Weights
    transitions: Probabilities  # [state, move] probabilities
    emission_costs: QuantisedCosts  # [stream, symbol, state]

    @cached_property
    def tokens(self) -> list[str]:
        return tokens_of(self.units)

    def states(self) -> States:
        """Return the transition and emission probabilities of all states."""
        return States(self.transitions, normalised(np.exp(-COST_STEP * self.emission_costs.transpose(2, 0, 1).copy())))

    def symbols(self, strip: Coverage) -> Symbols:
        """Return a strip's [frame, stream] symbols."""
        return quantise(project(self.layers, windows_of(strip)), self.codebooks)

    def arrays(self) -> StoredArrays:
        layers = {f"layer{number}": layer.astype(np.float16) for number, layer in enumerate(self.layers)}
        return {
            "units": np.array(self.units),
            **layers,
            "firsts": self.first_states,
            "grams": self.ngrams,
            "codebooks": self.codebooks,
            "moves": self.transitions,
            "table": self.emission_costs,
        }

    @classmethod
    def from_arrays(cls, arrays: StoredArrays) -> Self:
        """Build the model from stored arrays. Raise `ValueError` if they do not fit together."""
        units = [Unit(*unit) for unit in arrays["units"].tolist()]
        layers = [arrays[name].astype(np.float32) for name in sorted(arrays) if name.startswith("layer")]
        first_states, codebooks, transitions, emission_costs = (
            arrays[name] for name in ("firsts", "codebooks", "moves", "table")
        )
        sizes = [WINDOW_PIXELS, *(layer.shape[1] for layer in layers)]
        # Compiled loops check no bounds.
        if not (
            units[0] == SPACE
            and (len(first_states), first_states[0]) == (len(units) + 1, 0)
            and np.diff(first_states).min() > 0
            and transitions.shape == (first_states[-1], 3)
            and emission_costs.shape == (STREAMS, codebooks.shape[1], len(transitions))
            and emission_costs.dtype == np.uint8
            and codebooks.shape[::2] == (STREAMS, STREAM_SIZE)
            and [*(len(layer) - 1 for layer in layers), STREAMS * STREAM_SIZE] == sizes
            and arrays["grams"].shape[1] == 3
        ):
            raise ValueError("the arrays do not fit together")
        return cls(units, first_states, arrays["grams"], layers, codebooks, transitions, emission_costs)


def tokens_of(units: Sequence[Unit]) -> list[str]:
    """Return what the n-gram counts: the units' texts, whatever their forms."""
    return sorted({unit.text for unit in units} - {""})


def cost_table(emissions: Probabilities) -> QuantisedCosts:
    """Return emission probabilities as a [stream, symbol, state] table of costs, a byte each."""
    return np.rint(-np.log(emissions.transpose(1, 2, 0)) / COST_STEP).clip(0, 255).astype(np.uint8, order="C")

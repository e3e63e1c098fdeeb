"""Define the front ends, which turn a glyph into symbols, and the settings that suit each."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from baselines.hmm.codebooks import learn_codebooks, quantise
from baselines.hmm.glyphs.bank import HmmBank
from baselines.hmm.glyphs.pen import PenStrokes, even_steps, pen_codebooks, recorded_steps
from baselines.hmm.glyphs.window import edge_windows, pixel_windows
from baselines.shared.arrays import Features, Integers, Symbols, Weights
from datagen import Sample
from datagen.core.arrays import Grey

WINDOW_SYMBOLS = 128
_CODEBOOK_SAMPLES = 500
_STYLES = 16


class FrontEnd(NamedTuple):
    """One way to turn a glyph into a sequence, from the pen's steps or from windows over its image."""

    states: int
    weights: tuple[float, ...]  # the exponent of each stream; under 1 where streams and frames repeat each other
    steps: Callable[[PenStrokes], Symbols] | None = None
    windows: Callable[[Grey], Features] | None = None
    paper: bool = False  # one HMM a class, and no smoothing

    def codebooks(self, samples: Sequence[Sample], seed: int) -> Weights:
        """Return the codebooks: fixed ones for the pen, or ones learnt from the samples' windows."""
        if self.windows is None:
            return pen_codebooks(len(self.weights))
        chosen = np.random.default_rng(seed).permutation(len(samples))[:_CODEBOOK_SAMPLES].tolist()
        vectors = np.concatenate([self.windows(samples[number].image) for number in chosen])
        return learn_codebooks(vectors, WINDOW_SYMBOLS, seed)

    def symbols(self, image: Grey, strokes: PenStrokes | None, codebooks: Weights) -> Symbols | None:
        """Return the [frame, stream] symbols, or None if this needs strokes and there are none."""
        if self.windows:
            return quantise(self.windows(image), codebooks)
        return self.steps(strokes)[:, : len(self.weights)].copy() if self.steps and strokes else None

    def train(
        self, sequences: Sequence[Symbols], classes: Integers, codebooks: Weights, states: int | None, seed: int
    ) -> HmmBank:
        """Return a bank of HMMs trained on these sequences, with each stream's weight applied."""
        length, styles = states or self.states, 1 if self.paper else _STYLES
        bank = HmmBank.train(
            sequences, classes, codebooks, length=length, styles=styles, smooth=not self.paper, seed=seed
        )
        return replace(bank, emissions=bank.emissions ** np.array(self.weights, np.float32).reshape(-1, 1, 1, 1))


FRONT_ENDS = {
    "pen": FrontEnd(8, (0.5, 0.5, 0.2, 0.2, 0.5), steps=even_steps),
    "directions": FrontEnd(10, (1.0,), steps=even_steps),
    "paper-pen": FrontEnd(10, (1.0,), steps=recorded_steps, paper=True),
    "window": FrontEnd(14, (0.2,) * 5, windows=edge_windows),
    "paper-window": FrontEnd(10, (1.0,), windows=pixel_windows, paper=True),
}

"""Choose the likeliest class of a glyph, under a bank of HMMs for each front end."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from baselines.hmm.glyphs.bank import HmmBank
from baselines.hmm.glyphs.front_ends import FRONT_ENDS, WINDOW_SYMBOLS
from baselines.hmm.glyphs.pen import LEVELS
from baselines.shared.arrays import Labels
from baselines.shared.model_file import StoredArrays
from datagen import Sample
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.recognizer import Input

_PRIOR_WEIGHT = 3.0
# Each field of a `HmmBank`, and its array in the file.
_STORED_AS = {field.name: field.name for field in fields(HmmBank)} | {"transitions": "moves"}


@dataclass(frozen=True, eq=False)
class HmmClassifier:
    """Classifies glyphs by their likelihood under its banks of HMMs."""

    labels: Labels
    banks: Mapping[str, HmmBank]
    prior_weight: float

    @classmethod
    def train(
        cls, samples: Sequence[Sample], front_end: str, *, paper: bool, states: int | None = None, seed: int = 0
    ) -> Self:
        """Train a bank for each front end.

        `auto` takes the window, and the pen too if every sample has strokes. With `paper` it takes only one.
        """
        if not len(samples):
            raise InputError("there are no samples to train on")
        names = _front_ends(front_end, paper, has_strokes=bool(samples[0].truth.get("strokes")))
        codebooks = {name: FRONT_ENDS[name].codebooks(samples, seed) for name in names}
        sequences: dict[str, list[Any]] = {name: [] for name in names}
        truths = []
        for sample in progress(samples, "quantising", "glyphs"):
            truths.append(sample.truth["label"])
            for name in list(sequences):
                symbols = FRONT_ENDS[name].symbols(sample.image, sample.truth.get("strokes"), codebooks[name])
                sequences[name].append(symbols)
                if symbols is None:
                    del sequences[name]
            if not sequences:
                raise InputError("the pen front end needs strokes, which some samples lack: give front_end=window")
        labels, classes = np.unique(truths, return_inverse=True)
        banks = {
            name: FRONT_ENDS[name].train(each, classes, codebooks[name], states, seed)
            for name, each in sequences.items()
        }
        return cls(labels, banks, 0.0 if paper else _PRIOR_WEIGHT)

    def classify(self, glyph: Input) -> str:
        """Return the label whose scores, summed over the front ends, are highest."""
        votes = [
            bank.class_scores(symbols, self.prior_weight)
            for name, bank in self.banks.items()
            if (symbols := FRONT_ENDS[name].symbols(glyph.image, glyph.strokes, bank.codebooks)) is not None
        ]
        if not votes:
            raise InputError("this model reads pen strokes, and the sample has none")
        scores = np.sum(votes, axis=0)
        if glyph.form and (fits := np.strings.endswith(self.labels, f".{glyph.form}")).any():
            scores[~fits] = -np.inf
        return str(self.labels[scores.argmax()])

    def arrays(self) -> StoredArrays:
        parts = {
            f"{name}.{stored}": getattr(bank, part)
            for name, bank in self.banks.items()
            for part, stored in _STORED_AS.items()
        }
        return {"labels": self.labels, "prior_weight": np.array(self.prior_weight), **parts}

    @classmethod
    def from_arrays(cls, arrays: StoredArrays) -> Self:
        """Build the classifier from stored arrays. Raise `ValueError` if they do not fit together."""
        labels, banks = arrays["labels"], {}
        for name, front_end in FRONT_ENDS.items():
            if f"{name}.moves" in arrays:
                banks[name] = bank = HmmBank(*(arrays[f"{name}.{stored}"] for stored in _STORED_AS.values()))
                size = WINDOW_SYMBOLS if front_end.windows else LEVELS
                shape = (len(front_end.weights), size, len(bank.transitions), len(bank.classes))
                # Compiled loops check no bounds.
                if (bank.emissions.shape, bank.transitions.shape[1:], bank.codebooks.shape[:2]) != (
                    shape,
                    (3, shape[3]),
                    shape[:2],
                ):
                    raise ValueError("the arrays do not fit together")
        if not banks:
            raise ValueError("no front end")
        return cls(labels, banks, float(arrays["prior_weight"]))


def _front_ends(choice: str, paper: bool, *, has_strokes: bool) -> list[str]:
    if paper:
        return ["paper-pen" if choice != "window" and (has_strokes or choice != "auto") else "paper-window"]
    return ["window", "pen"] if choice == "auto" else [choice]

"""Save, load and run a letter classifier. None of this needs PyTorch."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from baselines.crnn.graph import LETTER_GRAPH
from baselines.crnn.letters.square import cutout, to_square
from baselines.crnn.model import FORMAT as LINE_FORMAT
from baselines.crnn.shape import LETTER_ARRAYS, LETTER_FEATURES, LETTER_LAYERS
from baselines.shared.arrays import Weights
from baselines.shared.model_file import StoredArrays, open_arrays
from baselines.shared.network.graph import folded_convolutions
from baselines.shared.network.history import TrainingRun
from baselines.shared.network.session import Session
from baselines.shared.network.storage import HeaderFormat, header_of, loaded_weights, stored_weights
from datagen.core.arrays import Coverage
from datagen.recognizer import Input

FORMAT = HeaderFormat("crnn letter", max_bytes=LINE_FORMAT.max_bytes)


@dataclass(frozen=True)
class LetterModel:
    """A trained classifier. Row n of its output layer scores `labels[n]`; `history` has an entry for each training."""

    weights: dict[str, Weights]
    labels: list[str]
    history: list[TrainingRun]

    def save(self, path: Path) -> None:
        """Write the file."""
        header = {"labels": self.labels, "history": self.history}
        FORMAT.write(path, {"about": json.dumps(header), **stored_weights(self.weights)})

    @staticmethod
    def is_in(path: Path) -> bool:
        """Return whether a model file of `crnn` holds a letter classifier, and not a line model."""
        with open_arrays(path, "a model of the crnn recognizer", FORMAT.max_bytes) as arrays:
            kind = header_of(arrays)["model"]
            if kind not in (FORMAT.recognizer, LINE_FORMAT.recognizer):
                raise ValueError("another model")
            return bool(kind == FORMAT.recognizer)

    @classmethod
    def load(cls, path: Path) -> "LetterModel":
        """Read what `save` wrote."""

        def build(arrays: StoredArrays) -> LetterModel:
            header = header_of(arrays)
            labels = [str(label) for label in header["labels"]]
            out = {"out.weight": (len(labels), LETTER_FEATURES), "out.bias": (len(labels),)}
            return cls(loaded_weights(arrays, LETTER_ARRAYS | out), labels, list(header["history"]))

        return FORMAT.read(path, build)


class LetterClassifier:
    """A model's network, to be called on a letter."""

    def __init__(self, model: LetterModel, threads: int = 1) -> None:
        self.model, self._labels = model, np.array(model.labels)
        weights = folded_convolutions(model.weights, len(LETTER_LAYERS))
        self._session = Session(LETTER_GRAPH.read_bytes(), weights, threads)

    def __call__(self, letter: Input) -> str:
        """Return the likeliest label, of the letter's form if that is known, or "" for a blank image."""
        return "" if (ink := cutout(letter.image)) is None else self.label_of(ink, letter.form)

    def label_of(self, ink: Coverage, form: str | None = None) -> str:
        """Return the likeliest label of a cutout."""
        (features,) = self._session({"squares": to_square(ink)[None, None] * np.float32(1 / 255)})
        scores = self.model.weights["out.weight"] @ features + self.model.weights["out.bias"]
        if form and (fits := np.strings.endswith(self._labels, f".{form}")).any():
            scores[~fits] = -np.inf
        return self.model.labels[int(scores.argmax())]

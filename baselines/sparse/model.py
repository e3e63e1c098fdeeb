"""Train, store and run the whole classifier: the two layers and the SVM."""

import json
import logging
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from baselines.shared.arrays import Flags, Labels
from baselines.shared.model_file import StoredArrays
from baselines.sparse.layers import Layer, features_of, to_square
from baselines.sparse.selection import choose_layers
from baselines.sparse.settings import SparseSettings
from baselines.sparse.svm import OneVsOneSvm
from datagen import Sample
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.recognizer import Input

_BATCH_SIZE = 256  # letters; each takes a row of the kernel matrix
_QUICK_FIT = 5_000  # letters

log = logging.getLogger("baselines")


@dataclass(frozen=True, eq=False)
class SparseModel:
    """A trained classifier: two layers of sparse coding, and an SVM."""

    settings: SparseSettings
    labels: Labels
    first: Layer
    second: Layer
    svm: OneVsOneSvm

    @classmethod
    def train(cls, samples: Iterable[Sample], settings: SparseSettings, seed: int) -> Self:
        """Choose the layers' templates from the samples, and train the SVM on their features."""
        squares, names = [], []
        for sample in progress(samples, "reading", "letters"):
            if (square := to_square(sample.image)) is not None:
                squares.append(square)
                names.append(sample.truth["label"])
        labels, classes = np.unique(names, return_inverse=True)
        if len(labels) < 2:
            raise InputError("sparse needs training samples with ink, of at least two classes")
        first, second = choose_layers(np.array(squares), classes, settings, np.random.default_rng(seed))
        count = settings.feature_count(len(first.templates), len(second.templates))
        features = np.empty((len(squares), count), np.float32)
        for number, square in enumerate(progress(squares, "sparse coding", "letters")):
            features[number] = features_of(square, first, second, settings)
        if len(features) > _QUICK_FIT:  # LIBSVM reports no progress
            log.info("training the SVM on %s letters", f"{len(features):,}")
        svm = OneVsOneSvm.train(features, classes, components=settings.components, c=settings.c, seed=seed)
        return cls(settings, labels, first, second, svm)

    def classify(self, inputs: Sequence[Input]) -> list[str]:
        """Return each letter's label, or "" for a blank image."""
        answers = [""] * len(inputs)
        for start in range(0, len(inputs), _BATCH_SIZE):
            squares = enumerate((to_square(each.image) for each in inputs[start : start + _BATCH_SIZE]), start)
            if inked := {number: square for number, square in squares if square is not None}:
                features = np.array([features_of(x, self.first, self.second, self.settings) for x in inked.values()])
                allowed = np.array([self._allowed(inputs[number].form) for number in inked])
                for number, label in zip(inked, self.labels[self.svm.predict(features, allowed)], strict=True):
                    answers[number] = str(label)
        return answers

    def _allowed(self, form: str | None) -> Flags:
        if form and (fits := np.strings.endswith(self.labels, f".{form}")).any():
            return fits
        return np.ones(len(self.labels), bool)

    def arrays(self) -> dict[str, ArrayLike]:
        parts: dict[str, Any] = {"first": self.first, "second": self.second, "machine": self.svm}
        arrays = {f"{name}_{x.name}": getattr(part, x.name) for name, part in parts.items() for x in fields(part)}
        return {"settings": json.dumps(asdict(self.settings)), "labels": self.labels, **arrays}

    @classmethod
    def from_arrays(cls, arrays: StoredArrays) -> Self:
        def part(kind: type, name: str) -> Any:
            return kind(*(arrays[f"{name}_{field.name}"] for field in fields(kind)))

        settings = SparseSettings(**json.loads(str(arrays["settings"])))
        model = cls(
            settings, arrays["labels"], part(Layer, "first"), part(Layer, "second"), part(OneVsOneSvm, "machine")
        )
        model.classify([Input(np.eye(2, dtype=np.uint8))])  # raises ValueError if the arrays do not fit together
        return model

"""Train a one-vs-rest RBF SVM with scikit-learn, and keep and run it as plain arrays."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

import numpy as np

from baselines.shared.arrays import Features, Floats, Labels, Scores
from baselines.shared.model_file import ModelFormat, StoredArrays
from datagen.core.errors import InputError
from datagen.core.progress import progress

FORMAT = ModelFormat("svm")
_STORED_AS = {"scale": "reach"}  # other fields are stored under their own names
_BLOCK = 1_024  # glyphs decided at a time, to bound memory
# Up to here the kernel matrix, 290 MB at most, is computed once for all classes.
_MAX_FOR_SHARED_KERNEL = 6_000


@dataclass(frozen=True, eq=False)
class SvmClassifier:
    """A trained one-vs-rest SVM, as plain arrays."""

    labels: Labels
    centre: Floats  # with `scale`, maps the training features to [-1, 1]
    scale: Floats
    gamma: float
    vectors: Features  # the support vectors of all classes, scaled
    weights: Floats  # [vector, class]
    biases: Floats
    spaces: Floats = field(default_factory=lambda: np.zeros(0))  # in a model for reading, see spaces.py
    made_by: str = ""

    @classmethod
    def train(cls, features: Features, labels: Sequence[str], *, c: float, gamma: float, threads: int = 1) -> Self:
        """Train one machine for each label against all others."""
        from sklearn import config_context
        from sklearn.svm import SVC

        names, classes = np.unique(labels, return_inverse=True)
        if len(names) < 2:
            raise InputError("the SVM needs training samples of at least two classes")
        centre, scale = scaling(features)
        scaled = (features - centre) / scale
        shared = len(scaled) <= _MAX_FOR_SHARED_KERNEL
        data = kernel(scaled, scaled, gamma) if shared else scaled

        def one_vs_rest(number: int) -> SVC:
            with config_context(assume_finite=True):
                return SVC(C=c, kernel="precomputed" if shared else "rbf", gamma=gamma).fit(data, classes == number)

        with ThreadPoolExecutor(threads) as pool:
            machines = list(progress(pool.map(one_vs_rest, range(len(names))), "training", "classes", len(names)))
        used = np.unique(np.concatenate([machine.support_ for machine in machines]))
        weights = np.zeros((len(used), len(names)))
        for number, machine in enumerate(machines):
            weights[np.searchsorted(used, machine.support_), number] = machine.dual_coef_[0]
        biases = np.array([machine.intercept_[0] for machine in machines])
        return cls(names, centre, scale, gamma, scaled[used], weights, biases)

    def decision_function(self, features: Features) -> Scores:
        """Return each class's decision value, as [glyph, class]."""
        scaled = (features - self.centre) / self.scale
        blocks = np.split(scaled, range(_BLOCK, len(scaled), _BLOCK))
        return np.vstack([kernel(block, self.vectors, self.gamma) @ self.weights for block in blocks]) + self.biases

    def predict(self, features: Features) -> list[str]:
        """Return each glyph's best class."""
        return list(self.labels[self.decision_function(features).argmax(axis=1)].tolist())

    def choose(self, decisions: Scores, forms: Sequence[str | None]) -> list[str]:
        """Return each glyph's best class among those of its form, where that is known and the model has any."""
        allowed = {form: np.strings.endswith(self.labels, f".{form}") for form in set(forms)}
        masks = [allowed[form] if allowed[form].any() else ~allowed[form] for form in forms]
        return list(self.labels[np.where(masks, decisions, -np.inf).argmax(axis=1)].tolist())

    def save(self, path: Path) -> None:
        FORMAT.write(path, {_STORED_AS.get(name, name): value for name, value in vars(self).items()})

    @classmethod
    def load(cls, path: Path) -> "SvmClassifier":
        def build(arrays: StoredArrays) -> SvmClassifier:
            names = {part.name: _STORED_AS.get(part.name, part.name) for part in fields(cls)}
            parts: dict[str, Any] = {name: arrays[stored] for name, stored in names.items() if stored in arrays}
            model = cls(**{name: part if part.ndim else part.item() for name, part in parts.items()})
            model.predict(model.centre[None])  # fails if the arrays do not fit together
            return model

        return FORMAT.read(path, build)


def scaling(features: Features) -> tuple[Floats, Floats]:
    """Return the centre and the scale that map each feature to [-1, 1]."""
    low, high = features.min(axis=0), features.max(axis=0)
    return (high + low) / 2, np.where(high > low, (high - low) / 2, 1)


def kernel(first: Features, second: Features, gamma: float) -> Floats:
    """Return exp(-gamma × squared distance), in place to hold only one matrix."""
    # With the squared lengths as two more columns, one product gives the whole exponent.
    left = np.column_stack((first, np.square(first).sum(axis=1), np.ones(len(first), first.dtype)))
    right = np.column_stack((2 * second, -np.ones(len(second), second.dtype), -np.square(second).sum(axis=1)))
    exponent = (gamma * left) @ right.T
    return np.exp(exponent, out=exponent)

"""A one-against-all RBF SVM: trained by scikit-learn, kept as plain arrays."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

import numpy as np

from baselines.model_file import read_model, write_model
from datagen.errors import InputError
from datagen.sample import Pixels

_FORMAT = 1
_BLOCK = 1_024  # glyphs decided at a time, to bound memory
# Up to here the kernel matrix, 290 MB at most, is computed once for all classes.
_MOST_FOR_SHARED_KERNEL = 6_000


@dataclass(frozen=True, eq=False)
class Classifier:
    labels: Pixels
    centre: Pixels  # with `reach`, maps the training features to [-1, 1]
    reach: Pixels
    gamma: float
    vectors: Pixels  # the support vectors of all classes, scaled
    weights: Pixels  # [vector, class]
    biases: Pixels
    spaces: Pixels = field(default_factory=lambda: np.zeros(0))  # in a model for reading, see spaces.py
    made_by: str = ""

    @classmethod
    def train(cls, features: Pixels, labels: Sequence[str], *, c: float, gamma: float, threads: int = 1) -> Self:
        from sklearn import config_context
        from sklearn.svm import SVC

        names, classes = np.unique(labels, return_inverse=True)
        if len(names) < 2:
            raise InputError("the SVM needs training samples of at least two classes")
        centre, reach = scaling(features)
        scaled = (features - centre) / reach
        shared = len(scaled) <= _MOST_FOR_SHARED_KERNEL
        data = kernel(scaled, scaled, gamma) if shared else scaled

        def against_all(number: int) -> SVC:
            with config_context(assume_finite=True):
                return SVC(C=c, kernel="precomputed" if shared else "rbf", gamma=gamma).fit(data, classes == number)

        with ThreadPoolExecutor(threads) as pool:
            machines = list(pool.map(against_all, range(len(names))))
        used = np.unique(np.concatenate([machine.support_ for machine in machines]))
        weights = np.zeros((len(used), len(names)))
        for number, machine in enumerate(machines):
            weights[np.searchsorted(used, machine.support_), number] = machine.dual_coef_[0]
        biases = np.array([machine.intercept_[0] for machine in machines])
        return cls(names, centre, reach, gamma, scaled[used], weights, biases)

    def decide(self, features: Pixels) -> Pixels:
        """Return each class's decision value, as [glyph, class]."""
        scaled = (features - self.centre) / self.reach
        blocks = np.split(scaled, range(_BLOCK, len(scaled), _BLOCK))
        return np.vstack([kernel(block, self.vectors, self.gamma) @ self.weights for block in blocks]) + self.biases

    def predict(self, features: Pixels) -> list[str]:
        return self.labels[self.decide(features).argmax(axis=1)].tolist()

    def choose(self, decisions: Pixels, forms: Sequence[str | None]) -> list[str]:
        """Return each glyph's best class among those of its form, where that is known and the model has any."""
        allowed = {form: np.strings.endswith(self.labels, f".{form}") for form in set(forms)}
        masks = [allowed[form] if allowed[form].any() else ~allowed[form] for form in forms]
        return self.labels[np.where(masks, decisions, -np.inf).argmax(axis=1)].tolist()

    def save(self, path: Path) -> None:
        write_model(path, "svm", _FORMAT, vars(self))

    @classmethod
    def load(cls, path: Path) -> Self:
        def build(arrays: Mapping[str, Any]) -> Any:
            parts = {part.name: arrays[part.name] for part in fields(cls) if part.name in arrays}
            model = cls(**{name: part if part.ndim else part.item() for name, part in parts.items()})
            model.predict(model.centre[None])  # fails if the arrays do not fit together
            return model

        return read_model(path, "svm", _FORMAT, build)


def scaling(features: Pixels) -> tuple[Pixels, Pixels]:
    """Return the centre and the reach that map each feature to [-1, 1]."""
    low, high = features.min(axis=0), features.max(axis=0)
    return (high + low) / 2, np.where(high > low, (high - low) / 2, 1)


def kernel(first: Pixels, second: Pixels, gamma: float) -> Pixels:
    """Return exp(-gamma × squared distance), in place to hold only one matrix."""
    # With the squared lengths as two more columns, one product gives the whole exponent.
    left = np.column_stack((first, np.square(first).sum(axis=1), np.ones(len(first), first.dtype)))
    right = np.column_stack((2 * second, -np.ones(len(second), second.dtype), -np.square(second).sum(axis=1)))
    exponent = (gamma * left) @ right.T
    return np.exp(exponent, out=exponent)

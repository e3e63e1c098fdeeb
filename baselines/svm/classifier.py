"""A one-against-all RBF SVM: trained by scikit-learn, kept as plain arrays."""

import zipfile
import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import numpy as np

from datagen.errors import InputError
from datagen.sample import Pixels

_FORMAT = 1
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

    @classmethod
    def train(cls, features: Pixels, labels: Sequence[str], *, c: float, gamma: float, threads: int = 1) -> Self:
        from sklearn import config_context
        from sklearn.svm import SVC

        names, classes = np.unique(labels, return_inverse=True)
        if len(names) < 2:
            raise InputError("the SVM needs training samples of at least two classes")
        low, high = features.min(axis=0), features.max(axis=0)
        centre, reach = (high + low) / 2, np.where(high > low, (high - low) / 2, 1)
        scaled = (features - centre) / reach
        shared = len(scaled) <= _MOST_FOR_SHARED_KERNEL
        data = _kernel(scaled, scaled, gamma) if shared else scaled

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
        return _kernel((features - self.centre) / self.reach, self.vectors, self.gamma) @ self.weights + self.biases

    def predict(self, features: Pixels) -> list[str]:
        return self.labels[self.decide(features).argmax(axis=1)].tolist()

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            np.savez_compressed(file, svm_format=_FORMAT, **vars(self))

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with np.load(path, allow_pickle=False) as arrays:
                version = int(arrays["svm_format"])
                if version <= _FORMAT:
                    return cls(**{field.name: arrays[field.name] for field in fields(cls)})
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{path} is not a model of the svm recognizer") from None
        raise InputError(f"{path} has format {version}; this mashq reads up to {_FORMAT}. Upgrade it")


def _kernel(first: Pixels, second: Pixels, gamma: float) -> Pixels:
    """Return exp(-gamma × squared distance), in place to hold only one matrix."""
    kernel = first @ (2 * gamma * second).T
    kernel -= gamma * np.square(first).sum(axis=1)[:, None]
    kernel -= gamma * np.square(second).sum(axis=1)
    return np.exp(kernel, out=kernel)

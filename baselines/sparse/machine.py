"""A one-against-one RBF SVM on the features' principal components: trained by scikit-learn, kept as arrays."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from datagen.sample import Pixels

_SAMPLES_FOR_AXES = 5_000


@dataclass(frozen=True, eq=False)
class Machine:
    mean: Pixels
    axes: Pixels  # [feature, component], scaled so that the kernel is exp(-squared distance)
    vectors: Pixels  # the support vectors, class by class
    ends: Pixels  # where each class's end
    weights: Pixels  # [other class, vector], as LIBSVM has them
    biases: Pixels  # for each pair of classes

    @classmethod
    def train(cls, features: Pixels, classes: Pixels, *, components: int, c: float, seed: int) -> Self:
        """`classes` count from 0. With no `components` the features are used as they are."""
        from sklearn.svm import SVC
        from sklearn.utils.extmath import randomized_svd

        mean = features.mean(axis=0)
        if components:
            some = features[np.random.default_rng(seed).permutation(len(features))[:_SAMPLES_FOR_AXES]]
            axes = randomized_svd(some - mean, components, n_iter=2, random_state=seed)[2].T
        else:
            axes = np.eye(len(mean), dtype=np.float32)
        points = features @ axes - mean @ axes
        spread = max(float(points.var(axis=0).sum()) ** 0.5, 1e-6)
        machine = SVC(C=c, gamma=1.0).fit(points / spread, classes)
        sign = -1 if len(machine.classes_) == 2 else 1  # scikit-learn turns the two-class case round
        vectors, weights = machine.support_vectors_.astype(np.float32), sign * machine.dual_coef_.astype(np.float32)
        return cls(mean, axes / spread, vectors, machine.n_support_.cumsum(), weights, sign * machine.intercept_)

    def margins(self, features: Pixels) -> Pixels:
        """Return [letter, class, other class]: above 0 where the class wins."""
        points = (features - self.mean) @ self.axes
        kernel = 2 * points @ self.vectors.T
        kernel -= np.einsum("ij,ij->i", points, points)[:, None]
        kernel -= np.einsum("ij,ij->i", self.vectors, self.vectors)
        np.exp(kernel, out=kernel)
        sums = np.stack([kernel[:, a:b] @ self.weights[:, a:b].T for a, b in pairwise((0, *self.ends))], axis=1)
        first, second = np.triu_indices(len(self.ends), 1)
        margins = np.zeros((len(points), len(self.ends), len(self.ends)), np.float32)
        margins[:, first, second] = sums[:, first, second - 1] + sums[:, second, first] + self.biases
        return margins - margins.transpose(0, 2, 1)

    def predict(self, features: Pixels, allowed: Pixels) -> Pixels:
        """Return for each letter the class that wins most often among those that [letter, class] allows."""
        wins = ((self.margins(features) > 0) & allowed[:, None, :]).sum(axis=2)
        return np.where(allowed, wins, -1).argmax(axis=1)

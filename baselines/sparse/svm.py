"""Train a one-vs-one RBF SVM on the features' principal components with scikit-learn, and run it as arrays."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from baselines.shared.arrays import Features, Flags, Floats, Integers, Scores, Weights

_PCA_SAMPLES = 5_000


@dataclass(frozen=True, eq=False)
class OneVsOneSvm:
    """A trained projection and SVM, as plain arrays."""

    mean: Features
    axes: Weights  # [feature, component], scaled so that the kernel is exp(-squared distance)
    vectors: Features  # the support vectors, class by class
    ends: Integers  # where each class's end
    weights: Weights  # [other class, vector], as LIBSVM has them
    biases: Floats  # for each pair of classes

    @classmethod
    def train(cls, features: Features, classes: Integers, *, components: int, c: float, seed: int) -> Self:
        """Train on `classes` that count from 0. With no `components` the features are used as they are."""
        from sklearn.svm import SVC
        from sklearn.utils.extmath import randomized_svd

        mean = features.mean(axis=0)
        if components:
            some = features[np.random.default_rng(seed).permutation(len(features))[:_PCA_SAMPLES]]
            axes = randomized_svd(some - mean, components, n_iter=2, random_state=seed)[2].T
        else:
            axes = np.eye(len(mean), dtype=np.float32)
        points = features @ axes - mean @ axes
        deviation = max(float(points.var(axis=0).sum()) ** 0.5, 1e-6)
        svm = SVC(C=c, gamma=1.0).fit(points / deviation, classes)
        sign = -1 if len(svm.classes_) == 2 else 1  # scikit-learn turns the two-class case round
        vectors, weights = svm.support_vectors_.astype(np.float32), sign * svm.dual_coef_.astype(np.float32)
        return cls(mean, axes / deviation, vectors, svm.n_support_.cumsum(), weights, sign * svm.intercept_)

    def margins(self, features: Features) -> Scores:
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

    def predict(self, features: Features, allowed: Flags) -> Integers:
        """Return for each letter the class that wins most often among those that [letter, class] allows."""
        wins = ((self.margins(features) > 0) & allowed[:, None, :]).sum(axis=2)
        winners: Integers = np.where(allowed, wins, -1).argmax(axis=1)
        return winners

"""Train a reduced SVM (Lee and Mangasarian, 2001), whose support vectors are drawn at random beforehand.

Reading needs over 100,000 examples, for which the exact machine is slow to train and too large to ship.
"""

from collections.abc import Sequence

import numpy as np

from baselines.shared.arrays import Features, Floats
from baselines.svm.classifier import SvmClassifier, kernel
from datagen.core.errors import InputError
from datagen.core.progress import progress

_SUPPORT_VECTORS = 2_400
_BATCH_SIZE = 2_048
_EPOCHS = 7
_MIN_STEPS = 60
_GAMMA = 0.5  # over the total variance
_RIDGE = 1e-4
_LEARNING_RATE = 0.016


def train_reduced(features: Features, labels: Sequence[str], feature_weights: Floats, seed: int) -> SvmClassifier:
    """Minimise each class's squared hinge loss against all others, by Adam. `feature_weights` weighs the features."""
    names, classes, counts = np.unique(labels, return_inverse=True, return_counts=True)
    if len(names) < 2:
        raise InputError("the SVM needs training samples of at least two classes")
    rng = np.random.default_rng(seed)
    # The largest class, the runs that are no letter, has no shape of its own to measure spread by.
    shaped = [features[classes == number] for number in np.argsort(counts)[:-1]]
    within = np.mean([each.var(axis=0) for each in shaped], axis=0)
    centre = features.mean(axis=0, dtype=np.float64).astype(np.float32)
    scale = (np.sqrt(within + 0.15 * features.var(axis=0) + 1e-6) / feature_weights).astype(np.float32)
    scaled = (features - centre) / scale
    gamma = _GAMMA / float(scaled.var(axis=0).sum())

    odds = counts[classes] ** -0.35
    chosen = rng.choice(len(scaled), min(_SUPPORT_VECTORS, len(scaled) // 4 + 1), replace=False, p=odds / odds.sum())
    vectors = (np.rint(scaled[chosen] * 8) / 8).astype(np.float32)  # rounded, they compress to a quarter
    # Kernel columns are nearly parallel, so the steps are taken in whitened coordinates.
    sample = kernel(scaled[rng.permutation(len(scaled))[: 5 * len(vectors)]], vectors, gamma)
    eigenvalues, eigenvectors = np.linalg.eigh((sample.T @ sample).astype(np.float64) / len(sample))
    whitening = (eigenvectors / np.sqrt(eigenvalues.clip(0) + _RIDGE)).astype(np.float32)

    coefficients, first_moment, second_moment = np.zeros((3, len(vectors), len(names)), np.float32)
    steps = max(_EPOCHS * len(scaled) // _BATCH_SIZE, _MIN_STEPS)
    order = np.concatenate([rng.permutation(len(scaled)) for _ in range(steps * _BATCH_SIZE // len(scaled) + 1)])
    for step in progress(range(steps), "training", "steps"):
        batch = order[step * _BATCH_SIZE : (step + 1) * _BATCH_SIZE][: len(scaled)]
        similarity = kernel(scaled[batch], vectors, gamma)
        decisions = similarity @ (whitening @ coefficients) - 1
        own = np.arange(len(batch)), classes[batch]
        hinge = np.maximum(decisions + 1, 0)
        hinge[own] = np.minimum(decisions[own] - 1, 0)
        gradient = whitening.T @ (similarity.T @ hinge) / len(batch)
        first_moment += 0.15 * (gradient - first_moment)
        second_moment += max(0.03, 1 / (step + 1)) * (np.square(gradient) - second_moment)
        coefficients -= _LEARNING_RATE * (1 - step / steps) * first_moment / (np.sqrt(second_moment) + 1e-7)
    weights = (np.rint(whitening @ coefficients * 256) / 256).astype(np.float32)
    return SvmClassifier(names, centre, scale, gamma, vectors, weights, np.full(len(names), -1, np.float32))

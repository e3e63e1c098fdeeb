"""A reduced SVM (Lee and Mangasarian, 2001): the support vectors are drawn at random beforehand.

Reading needs over 100,000 examples, for which the exact machine is slow to train and too large to ship.
"""

from collections.abc import Sequence

import numpy as np

from baselines.svm.classifier import Classifier, kernel
from datagen.errors import InputError
from datagen.progress import progress
from datagen.sample import Pixels

_VECTORS = 2_400
_BATCH = 2_048
_EPOCHS = 7
_LEAST_STEPS = 60
_GAMMA = 0.5  # over the total variance
_DAMPING = 1e-4
_RATE = 0.016


def train_reduced(features: Pixels, labels: Sequence[str], emphasis: Pixels, seed: int) -> Classifier:
    """Minimise each class's squared hinge loss against all others, by Adam. `emphasis` weighs the features."""
    names, classes, counts = np.unique(labels, return_inverse=True, return_counts=True)
    if len(names) < 2:
        raise InputError("the SVM needs training samples of at least two classes")
    generator = np.random.default_rng(seed)
    # The largest class, the runs that are no letter, has no shape of its own to measure spread by.
    shaped = [features[classes == number] for number in np.argsort(counts)[:-1]]
    within = np.mean([each.var(axis=0) for each in shaped], axis=0)
    centre = features.mean(axis=0, dtype=np.float64).astype(np.float32)
    reach = (np.sqrt(within + 0.15 * features.var(axis=0) + 1e-6) / emphasis).astype(np.float32)
    scaled = (features - centre) / reach
    gamma = _GAMMA / float(scaled.var(axis=0).sum())

    chance = counts[classes] ** -0.35
    chosen = generator.choice(len(scaled), min(_VECTORS, len(scaled) // 4 + 1), replace=False, p=chance / chance.sum())
    vectors = (np.rint(scaled[chosen] * 8) / 8).astype(np.float32)  # rounded, they compress to a quarter
    # Kernel columns are nearly parallel, so the steps are taken where they are uncorrelated.
    sample = kernel(scaled[generator.permutation(len(scaled))[: 5 * len(vectors)]], vectors, gamma)
    spread, axes = np.linalg.eigh((sample.T @ sample).astype(np.float64) / len(sample))
    whitening = (axes / np.sqrt(spread.clip(0) + _DAMPING)).astype(np.float32)

    position, speed, power = np.zeros((3, len(vectors), len(names)), np.float32)
    steps = max(_EPOCHS * len(scaled) // _BATCH, _LEAST_STEPS)
    order = np.concatenate([generator.permutation(len(scaled)) for _ in range(steps * _BATCH // len(scaled) + 1)])
    for step in progress(range(steps), "training", "steps"):
        batch = order[step * _BATCH : (step + 1) * _BATCH][: len(scaled)]
        similarity = kernel(scaled[batch], vectors, gamma)
        decisions = similarity @ (whitening @ position) - 1
        own = np.arange(len(batch)), classes[batch]
        excess = np.maximum(decisions + 1, 0)
        excess[own] = np.minimum(decisions[own] - 1, 0)
        gradient = whitening.T @ (similarity.T @ excess) / len(batch)
        speed += 0.15 * (gradient - speed)
        power += max(0.03, 1 / (step + 1)) * (np.square(gradient) - power)
        position -= _RATE * (1 - step / steps) * speed / (np.sqrt(power) + 1e-7)
    weights = (np.rint(whitening @ position * 256) / 256).astype(np.float32)
    return Classifier(names, centre, reach, gamma, vectors, weights, np.full(len(names), -1, np.float32))

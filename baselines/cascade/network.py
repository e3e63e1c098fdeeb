"""A small perceptron with rectified layers, and Adam to train it."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy import float32

from baselines.compiled import compiled
from datagen.sample import Pixels

Layers = list[Pixels]  # each is [inputs + 1, outputs]; the last row is the bias


def new_layers(sizes: tuple[int, ...], rng: np.random.Generator) -> Layers:
    layers = [rng.normal(0, before**-0.5, (before + 1, after)).astype(float32) for before, after in pairwise(sizes)]
    layers[-1] *= 0.1
    return layers


def activations(layers: Layers, inputs: Pixels) -> list[Pixels]:
    """Return the inputs and each layer's outputs."""
    values = [inputs]
    for layer in layers:
        sums = values[-1] @ layer[:-1]
        sums += layer[-1]
        values.append(sums if layer is layers[-1] else np.maximum(sums, 0, out=sums))
    return values


class Adam:
    def __init__(self, layers: Layers) -> None:
        self.layers = layers
        self._moments = [np.zeros((3, *layer.shape), float32) for layer in layers]
        self._steps = 0

    def step(self, inputs: Pixels, slope: Callable[[Pixels], Pixels], rate: float) -> None:
        """Learn from a batch. `slope` gives the loss's gradient at the outputs."""
        self._steps += 1
        rate *= min(self._steps / 200, 1)
        values = activations(self.layers, inputs)
        error = slope(values.pop()) / float32(len(inputs))
        for layer, (gradient, mean, square) in zip(self.layers[::-1], self._moments[::-1], strict=True):
            below = values.pop()
            np.matmul(below.T, error, out=gradient[:-1])
            gradient[-1] = error.sum(axis=0)
            if values:
                error = (error @ layer[:-1].T) * (below > 0)
            _update(layer.ravel(), gradient.ravel(), mean.ravel(), square.ravel(), float32(rate))


@compiled
def _update(weights: Pixels, gradient: Pixels, mean: Pixels, square: Pixels, rate: float32) -> None:
    kept = float32(1) - rate * float32(0.05)
    for at in range(len(weights)):
        # The tiny terms keep a dead unit's moments from sinking to denormal numbers, which are slow.
        mean[at] += float32(0.1) * (gradient[at] - mean[at]) + float32(1e-20)
        square[at] += float32(0.01) * (gradient[at] * gradient[at] - square[at]) + float32(1e-16)
        weights[at] = weights[at] * kept - rate * np.divide(mean[at], np.sqrt(square[at]))  # `/` is not vectorised

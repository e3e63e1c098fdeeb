"""Run a multilayer perceptron with ReLU, and train it by backpropagation and AdamW."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy import float32

from baselines.shared.arrays import Features, Floats, Probabilities, Scores, Weights
from datagen.core.compiled import compiled

Layers = list[Weights]  # each is [inputs + 1, outputs]; the last row is the bias


def activations(layers: Sequence[Weights], inputs: Features, linear_layers: int = 1) -> list[Features]:
    """Return the inputs and each layer's outputs. The last `linear_layers` have no ReLU."""
    values = [inputs]
    for number, layer in enumerate(layers):
        sums = values[-1] @ layer[:-1]
        sums += layer[-1]
        values.append(np.maximum(sums, 0, out=sums) if number < len(layers) - linear_layers else sums)
    return values


def softmax(logits: Scores) -> Probabilities:
    """Return the probabilities for each row of logits."""
    powers: Probabilities = logits - logits.max(axis=1, keepdims=True)
    np.exp(np.maximum(powers, -30, out=powers), out=powers)  # anything smaller leads to slow, denormal numbers
    powers /= powers.sum(axis=1, keepdims=True)
    return powers


class AdamW:
    """An optimiser that changes `layers` in place.

    Betas are 0.9 and 0.99; bias correction is left to the learning rate's schedule.
    """

    def __init__(self, layers: Layers, *, weight_decay: float, epsilon: float, linear_layers: int = 1) -> None:
        self.layers = layers
        self.moments = [np.zeros((2, *layer.shape), float32) for layer in layers]  # the first and the second
        self._gradients = [np.empty_like(layer) for layer in layers]
        self._constants = float32(weight_decay), float32(epsilon)
        self._linear_layers = linear_layers

    def step(self, inputs: Features, loss_gradient: Callable[[Scores], Floats], learning_rate: float) -> None:
        """Learn from a batch. `loss_gradient` maps the network's outputs to the loss's gradient there."""
        values = activations(self.layers, inputs, self._linear_layers)
        delta = loss_gradient(values[-1])
        for number in reversed(range(len(self.layers))):
            layer, gradient = self.layers[number], self._gradients[number]
            np.matmul(values[number].T, delta, out=gradient[:-1])
            gradient[-1] = delta.sum(axis=0)
            if number:
                delta = delta @ layer[:-1].T
                if number <= len(self.layers) - self._linear_layers:
                    delta *= values[number] > 0
            first, second = self.moments[number].reshape(2, -1)
            _update(layer.reshape(-1), gradient.ravel(), first, second, float32(learning_rate), *self._constants)


@compiled
def _update(
    weights: Weights,
    gradients: Floats,
    first_moment: Floats,
    second_moment: Floats,
    learning_rate: float32,
    weight_decay: float32,
    epsilon: float32,
) -> None:
    for at in range(len(weights)):
        gradient = gradients[at] + float32(1e-12)  # so that a dead unit's moments do not decay into denormals
        first_moment[at] += float32(0.1) * (gradient - first_moment[at])
        second_moment[at] += float32(0.01) * (gradient * gradient - second_moment[at])
        # `/` would check for zero, and then the loop could not be vectorised.
        step = np.divide(first_moment[at], np.sqrt(second_moment[at]) + epsilon)
        weights[at] -= learning_rate * (step + weight_decay * weights[at])

"""The projection of a window to the few dimensions that are quantised.

It is a small perceptron, trained to tell the HMMs' states apart, without its last layer. A layer is a matrix
whose last row is the bias.
"""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from baselines.compiled import compiled
from baselines.hmm.reader.strip import HEIGHT
from datagen.progress import progress
from datagen.sample import Pixels
from datagen.store.atomic import open_atomic

WINDOW = 21  # frames, about an em
STREAMS, STREAM_SIZE = 24, 2
BATCH = 256
_RATE = 2e-3
_STEPS_A_CHECKPOINT = 2_000
_RARE_STATE_POWER = -0.3
_SURVEYED_FRAMES = 80_000


def windows_of(strip: Pixels) -> Pixels:
    """Return a view of the window around each frame."""
    padded = np.pad(strip, ((WINDOW // 2, WINDOW // 2), (0, 0)))
    return sliding_window_view(padded.ravel(), WINDOW * HEIGHT)[::HEIGHT]


def project(layers: Sequence[Pixels], windows: Pixels) -> Pixels:
    """Return [frame, stream, dimension]."""
    return _activations(layers, windows)[-1].reshape(len(windows), STREAMS, -1)


def learn_projection(
    windows: Pixels, states: Pixels, hidden: Sequence[int], steps: int, seed: int, checkpoint: Path | None = None
) -> list[Pixels]:
    """Train on the windows whose state is not -1."""
    rng = np.random.default_rng(seed)
    known = np.flatnonzero(states >= 0)
    odds = np.bincount(states[known])[states[known]] ** _RARE_STATE_POWER
    drawn = np.repeat(known, rng.multinomial(steps * BATCH, odds / odds.sum()))
    batches = rng.permutation(drawn).reshape(steps, BATCH)
    sizes = [windows.shape[1], *hidden, STREAMS * STREAM_SIZE, states.max() + 1]
    # Each layer's weights, and Adam's two moments.
    held = [np.zeros((3, inputs + 1, outputs), np.float32) for inputs, outputs in pairwise(sizes)]
    for layer in held:
        layer[0, :-1] = rng.normal(0, (1.5 / layer.shape[1]) ** 0.5, layer[0, :-1].shape)
    done = 0
    if checkpoint and checkpoint.exists():
        with np.load(checkpoint) as saved:
            done, held = int(saved["done"]), [saved[f"arr_{number}"] for number in range(len(held))]
    for step in progress(range(done, steps), "learning the projection", "step"):
        rate = _RATE * min((step + 1) / 100, 1.0, 1.3 * (1 - step / steps)) * (1 - 0.99 ** (step + 1)) ** 0.5
        _descend(held, windows[batches[step]], states[batches[step]], rate)
        if checkpoint and (step + 1) % _STEPS_A_CHECKPOINT == 0:
            with open_atomic(checkpoint) as file:
                np.savez(file, *held, done=step + 1)
    layers = [layer[0] for layer in held[:-1]]
    surveyed = rng.permutation(known)[:_SURVEYED_FRAMES]
    parts = np.array_split(surveyed, len(surveyed) // 4_096 + 1)
    outputs = np.concatenate([_activations(layers, windows[part])[-1] for part in parts])
    layers[-1] = layers[-1] @ _discriminants(outputs, states[surveyed])
    # They are stored in half precision, so the codebooks must be learnt from that.
    return [layer.astype(np.float16).astype(np.float32) for layer in layers]


def _activations(layers: Sequence[Pixels], windows: Pixels) -> list[Pixels]:
    values = [np.multiply(windows, np.float32(1 / 255), dtype=np.float32)]
    for layer in layers:
        if len(values) > 1:
            np.maximum(values[-1], 0, out=values[-1])
        values.append(values[-1] @ layer[:-1])
        values[-1] += layer[-1]
    return values


def _descend(held: Sequence[Pixels], windows: Pixels, states: Pixels, rate: float) -> None:
    values = _activations([layer[0] for layer in held[:-1]], windows)
    error = values[-1] @ held[-1][0, :-1]
    error += held[-1][0, -1]
    error -= error.max(axis=1, keepdims=True)
    np.exp(np.maximum(error, -30, out=error), out=error)  # anything smaller leads to slow, denormal numbers
    error /= error.sum(axis=1, keepdims=True)
    error[np.arange(len(states)), states] -= 1
    for number in reversed(range(len(held))):
        gradient = np.empty_like(held[number][0])
        np.matmul(values[number].T, error, out=gradient[:-1])
        gradient[-1] = error.sum(axis=0)
        if number:
            error = error @ held[number][0, :-1].T
            if number < len(held) - 1:
                error *= values[number] > 0
        weights, mean, square = held[number].reshape(3, -1)
        _adam(weights, mean, square, gradient.ravel(), np.float32(rate))


@compiled
def _adam(weights: Pixels, mean: Pixels, square: Pixels, gradient: Pixels, rate: np.float32) -> None:
    for at in range(len(weights)):
        pull = gradient[at] + np.float32(1e-12)  # so that a dead unit's moments do not decay into denormals
        mean[at] += np.float32(0.1) * (pull - mean[at])
        square[at] += np.float32(0.01) * (pull * pull - square[at])
        # `/` would check for zero, and then the loop could not be vectorised.
        step = np.divide(mean[at], np.sqrt(square[at]) + np.float32(1e-5))
        weights[at] -= rate * (step + np.float32(0.03) * weights[at])


def _discriminants(outputs: Pixels, states: Pixels) -> Pixels:
    """Return axes that are uncorrelated within a state, as streams must be, dealt to the streams by strength."""
    means = np.zeros((states.max() + 1, outputs.shape[1]))
    np.add.at(means, states, outputs)
    means /= np.bincount(states).clip(1)[:, None]
    within = np.cov((outputs - means[states]).T, bias=True)
    variances, axes = np.linalg.eigh(within + 1e-3 * np.eye(len(within)))
    whitening = axes / np.sqrt(variances)
    axes = whitening @ np.linalg.eigh(np.cov((outputs @ whitening).T, bias=True))[1]
    return axes[:, np.arange(len(axes)).reshape(STREAM_SIZE, STREAMS).T.ravel()]

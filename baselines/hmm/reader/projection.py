"""Project each window to the few dimensions that are quantised (bottleneck features).

It is a small MLP, trained to tell the HMMs' states apart, without its output layer and followed by LDA.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from baselines.hmm.reader.strip import NORMALISER
from baselines.shared.arrays import Features, Floats, Integers, Scores, Weights
from baselines.shared.mlp import AdamW, Layers, activations, softmax
from baselines.shared.model_file import open_arrays
from datagen.core.arrays import Coverage
from datagen.core.files.atomic import open_atomic
from datagen.core.progress import progress

_WINDOW_FRAMES = 21  # about an em
WINDOW_PIXELS = _WINDOW_FRAMES * NORMALISER.height
STREAMS, STREAM_SIZE = 24, 2
BATCH_SIZE = 256
_LEARNING_RATE = 2e-3
_STEPS_PER_CHECKPOINT = 2_000
_RARE_STATE_POWER = -0.3
_LDA_FRAMES = 80_000


def windows_of(strip: Coverage) -> Coverage:
    """Return a view of the window around each frame."""
    padded = np.pad(strip, ((_WINDOW_FRAMES // 2, _WINDOW_FRAMES // 2), (0, 0)))
    return sliding_window_view(padded.ravel(), WINDOW_PIXELS)[:: NORMALISER.height]


def project(layers: Sequence[Weights], windows: Coverage) -> Features:
    """Return the features of the windows, as [frame, stream, dimension]."""
    return activations(layers, _inputs(windows))[-1].reshape(len(windows), STREAMS, -1)


def learn_projection(
    windows: Coverage, states: Integers, hidden: Sequence[int], steps: int, seed: int, checkpoint: Path | None = None
) -> Layers:
    """Return the projection's layers, trained on the windows whose state is not -1."""
    rng = np.random.default_rng(seed)
    known = np.flatnonzero(states >= 0)
    odds = np.bincount(states[known])[states[known]] ** _RARE_STATE_POWER
    drawn = np.repeat(known, rng.multinomial(steps * BATCH_SIZE, odds / odds.sum()))
    batches = rng.permutation(drawn).reshape(steps, BATCH_SIZE)
    sizes = [windows.shape[1], *hidden, STREAMS * STREAM_SIZE, states.max() + 1]
    layers = [np.zeros((inputs + 1, outputs), np.float32) for inputs, outputs in pairwise(sizes)]
    for layer in layers:
        layer[:-1] = rng.normal(0, (1.5 / len(layer)) ** 0.5, layer[:-1].shape)
    optimiser = AdamW(layers, weight_decay=0.03, epsilon=1e-5, linear_layers=2)
    done = _resume(optimiser, checkpoint) if checkpoint and checkpoint.exists() else 0
    for step in progress(range(done, steps), "learning the projection", "step"):
        schedule, bias_correction = (
            min((step + 1) / 100, 1.0, 1.3 * (1 - step / steps)),
            (1 - 0.99 ** (step + 1)) ** 0.5,
        )
        gradient = partial(_cross_entropy_gradient, states[batches[step]])
        optimiser.step(_inputs(windows[batches[step]]), gradient, _LEARNING_RATE * schedule * bias_correction)
        if checkpoint and (step + 1) % _STEPS_PER_CHECKPOINT == 0:
            with open_atomic(checkpoint) as file:
                stacks = ([layer, *moments] for layer, moments in zip(layers, optimiser.moments, strict=True))
                np.savez(file, *stacks, done=step + 1)
    layers = layers[:-1]
    sampled = rng.permutation(known)[:_LDA_FRAMES]
    parts = np.array_split(sampled, len(sampled) // 4_096 + 1)
    outputs = np.concatenate([activations(layers, _inputs(windows[part]))[-1] for part in parts])
    projection = [*layers[:-1], layers[-1] @ _lda_axes(outputs, states[sampled])]
    # They are stored in half precision, so the codebooks must be learnt from that.
    return [layer.astype(np.float16).astype(np.float32) for layer in projection]


def _resume(optimiser: AdamW, checkpoint: Path) -> int:
    """Load each layer's weights and two moments, and return the number of steps done."""
    with open_arrays(checkpoint, "a checkpoint of this training") as saved:
        for number, (layer, moments) in enumerate(zip(optimiser.layers, optimiser.moments, strict=True)):
            layer[:], moments[0], moments[1] = saved[f"arr_{number}"]
        return int(saved["done"])


def _inputs(windows: Coverage) -> Features:
    return np.multiply(windows, np.float32(1 / 255), dtype=np.float32)


def _cross_entropy_gradient(states: Integers, logits: Scores) -> Floats:
    gradient = softmax(logits)
    gradient[np.arange(len(states)), states] -= 1
    return gradient


def _lda_axes(outputs: Features, states: Integers) -> Floats:
    """Return axes that are uncorrelated within a state, as streams must be, shared among them by eigenvalue."""
    means = np.zeros((states.max() + 1, outputs.shape[1]))
    np.add.at(means, states, outputs)
    means /= np.bincount(states).clip(1)[:, None]
    within = np.cov((outputs - means[states]).T, bias=True)
    variances, axes = np.linalg.eigh(within + 1e-3 * np.eye(len(within)))
    whitening = axes / np.sqrt(variances)
    axes = whitening @ np.linalg.eigh(np.cov((outputs @ whitening).T, bias=True))[1]
    by_stream: Floats = axes[:, np.arange(len(axes)).reshape(STREAM_SIZE, STREAMS).T.ravel()]
    return by_stream

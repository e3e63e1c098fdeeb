"""The network in NumPy, so that reading needs no PyTorch."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from baselines.arrays import Features, Scores, Weights
from baselines.crnn.model import CONVOLUTIONS, HIDDEN, Model
from datagen.arrays import Coverage

_EPSILON = 1e-5  # PyTorch's, in batch normalisation


class Inference:
    def __init__(self, model: Model) -> None:
        weights = model.weights
        self._layers = []
        for number in range(len(CONVOLUTIONS) + 1):
            scale = weights[f"norms.{number}.weight"] / np.sqrt(weights[f"norms.{number}.running_var"] + _EPSILON)
            bias = weights[f"norms.{number}.bias"] - scale * weights[f"norms.{number}.running_mean"]
            kernel = weights[f"convolutions.{number}.weight"].transpose(2, 3, 1, 0) * scale
            self._layers.append((np.ascontiguousarray(kernel.reshape(-1, len(scale))), bias))

        def bidirectional(name: str) -> Weights:
            # Gates in the order input, forget, output, cell. The first three are halved, because
            # sigmoid(x) = (tanh(x / 2) + 1) / 2 lets one tanh serve all four.
            gates = np.stack([weights[f"lstm.{name}_{way}"] for way in ("l0", "l0_reverse")]).reshape(2, 4, HIDDEN, -1)
            gates = gates[:, [0, 1, 3, 2]] * np.array([0.5, 0.5, 0.5, 1], np.float32)[:, None, None]
            return np.ascontiguousarray(gates.reshape(2, 4 * HIDDEN, -1).transpose(0, 2, 1))

        self._input_weights, self._recurrent_weights = bidirectional("weight_ih"), bidirectional("weight_hh")
        self._gate_bias = bidirectional("bias_ih") + bidirectional("bias_hh")
        classes = len(model.alphabet) + 1
        self._out, self._out_bias = weights["out.weight"][:classes].T.copy(), weights["out.bias"][:classes]

    def __call__(self, strip: Coverage) -> Scores:
        """Return the log probability of each [frame, class]."""
        maps = strip[..., None] * np.float32(1 / 255)
        for (_, _, kernel, (down, across)), (matrix, bias) in zip(CONVOLUTIONS, self._layers, strict=False):
            padded = np.pad(maps, ((1, 1), (1, 1), (0, 0)))
            windows = sliding_window_view(padded, (kernel, kernel), (0, 1))[::down, ::across].transpose(0, 1, 3, 4, 2)
            maps = _linear_relu(windows.reshape(-1, len(matrix)), matrix, bias).reshape(*windows.shape[:2], -1)
        frames = _linear_relu(maps.transpose(1, 0, 2).reshape(maps.shape[1], -1), *self._layers[-1])
        scores = (frames + self._lstm(frames)) @ self._out + self._out_bias
        scores -= scores.max(axis=1, keepdims=True)
        return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))

    def _lstm(self, frames: Features) -> Features:
        inputs = np.stack([frames, frames[::-1]]) @ self._input_weights + self._gate_bias
        hidden_states = np.zeros((len(frames) + 1, 2, 1, HIDDEN), np.float32)
        cell, gates = np.zeros_like(hidden_states[0]), np.empty((2, 1, 4 * HIDDEN), np.float32)
        sigmoids, half = gates[..., : 3 * HIDDEN], np.float32(0.5)
        input_gate, forget_gate, output_gate, cell_gate = np.split(gates, 4, axis=2)
        for projected, previous, hidden in zip(
            inputs.transpose(1, 0, 2)[:, :, None], hidden_states, hidden_states[1:], strict=False
        ):
            np.matmul(previous, self._recurrent_weights, out=gates)
            gates += projected
            np.tanh(gates, out=gates)
            sigmoids *= half
            sigmoids += half
            cell *= forget_gate
            cell += input_gate * cell_gate
            np.multiply(output_gate, np.tanh(cell), out=hidden)
        return np.concatenate([hidden_states[1:, 0, 0], hidden_states[:0:-1, 1, 0]], axis=1)


def _linear_relu(rows: Features, matrix: Weights, bias: Weights) -> Features:
    result = rows @ matrix
    result += bias
    return np.maximum(result, 0, out=result)

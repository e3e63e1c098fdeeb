"""The network in NumPy, so that reading needs no PyTorch."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from baselines.crnn.model import CONVOLUTIONS, HIDDEN, Model
from datagen.sample import Pixels

_EPSILON = 1e-5  # PyTorch's, in batch normalisation


class Inference:
    def __init__(self, model: Model) -> None:
        weights = model.weights
        self._layers = []
        for number in range(len(CONVOLUTIONS) + 1):
            gain = weights[f"norms.{number}.weight"] / np.sqrt(weights[f"norms.{number}.running_var"] + _EPSILON)
            bias = weights[f"norms.{number}.bias"] - gain * weights[f"norms.{number}.running_mean"]
            kernel = weights[f"convolutions.{number}.weight"].transpose(2, 3, 1, 0) * gain
            self._layers.append((np.ascontiguousarray(kernel.reshape(-1, len(gain))), bias))

        def both_ways(name: str) -> Pixels:
            # Gates in the order input, forget, output, cell. The first three are halved, because
            # sigmoid(x) = (tanh(x / 2) + 1) / 2 lets one tanh serve all four.
            gates = np.stack([weights[f"lstm.{name}_{way}"] for way in ("l0", "l0_reverse")]).reshape(2, 4, HIDDEN, -1)
            gates = gates[:, [0, 1, 3, 2]] * np.array([0.5, 0.5, 0.5, 1], np.float32)[:, None, None]
            return np.ascontiguousarray(gates.reshape(2, 4 * HIDDEN, -1).transpose(0, 2, 1))

        self._from_frame, self._from_state = both_ways("weight_ih"), both_ways("weight_hh")
        self._gate_bias = both_ways("bias_ih") + both_ways("bias_hh")
        classes = len(model.alphabet) + 1
        self._out, self._out_bias = weights["out.weight"][:classes].T.copy(), weights["out.bias"][:classes]

    def __call__(self, strip: Pixels) -> Pixels:
        """Return the log probability of each [frame, class]."""
        maps = strip[..., None] * np.float32(1 / 255)
        for (_, _, kernel, (down, across)), (matrix, bias) in zip(CONVOLUTIONS, self._layers, strict=False):
            padded = np.pad(maps, ((1, 1), (1, 1), (0, 0)))
            windows = sliding_window_view(padded, (kernel, kernel), (0, 1))[::down, ::across].transpose(0, 1, 3, 4, 2)
            maps = _rectified(windows.reshape(-1, len(matrix)), matrix, bias).reshape(*windows.shape[:2], -1)
        frames = _rectified(maps.transpose(1, 0, 2).reshape(maps.shape[1], -1), *self._layers[-1])
        scores = (frames + self._lstm(frames)) @ self._out + self._out_bias
        scores -= scores.max(axis=1, keepdims=True)
        return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))

    def _lstm(self, frames: Pixels) -> Pixels:
        inputs = np.stack([frames, frames[::-1]]) @ self._from_frame + self._gate_bias
        states = np.zeros((len(frames) + 1, 2, 1, HIDDEN), np.float32)
        cell, gates = np.zeros_like(states[0]), np.empty((2, 1, 4 * HIDDEN), np.float32)
        sigmoids, half = gates[..., : 3 * HIDDEN], np.float32(0.5)
        admit, keep, show, new = np.split(gates, 4, axis=2)
        for given, before, after in zip(inputs.transpose(1, 0, 2)[:, :, None], states, states[1:], strict=False):
            np.matmul(before, self._from_state, out=gates)
            gates += given
            np.tanh(gates, out=gates)
            sigmoids *= half
            sigmoids += half
            cell *= keep
            cell += admit * new
            np.multiply(show, np.tanh(cell), out=after)
        return np.concatenate([states[1:, 0, 0], states[:0:-1, 1, 0]], axis=1)


def _rectified(rows: Pixels, matrix: Pixels, bias: Pixels) -> Pixels:
    result = rows @ matrix
    result += bias
    return np.maximum(result, 0, out=result)

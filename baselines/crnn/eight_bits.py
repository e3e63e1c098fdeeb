"""Round a line model's weights to whole numbers of 8 bits, with which the processor reads about twice as fast.

No sample is needed to find the range of a layer's output, since its batch normalisation states that.
The output layer is not rounded: that would save 3% of the time, and add up to half a point of CER on hard lines.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from baselines.crnn.shape import NetworkShape
from baselines.shared.arrays import Weights
from baselines.shared.network.graph import folded_convolutions

Arrays = dict[str, NDArray[Any]]

_DEVIATIONS = 14  # above its mean, at which a channel's output is cut off
_LARGEST_WEIGHT = 63  # AVX2 adds two products in 16 bits, which larger weights would overflow
_GATE_ORDER = [0, 3, 1, 2]  # PyTorch has input, forget, cell, output; ONNX has input, output, forget, cell
_TINY = 1e-4  # the range of a channel that is never above 0


def eight_bit_arrays(shape: NetworkShape, weights: dict[str, Weights]) -> Arrays:
    """Return the arrays that a line model's graph names, from PyTorch's."""
    count = len(shape.convolutions) + 1
    folded, steps = folded_convolutions(weights, count), np.array([1 / 255], np.float32)
    arrays: Arrays = {"one": np.ones(1, np.float32), "zero": np.zeros(1, np.uint8)}
    for number in range(count):
        kernel = folded[f"kernel.{number}"]
        if number == count - 1:  # it takes all the rows of a column
            kernel = kernel.reshape(len(kernel), -1, len(steps), 1).transpose(0, 2, 1, 3)
        whole, scales = _rounded_kernel(kernel * steps[:, None, None])
        highest = weights[f"norms.{number}.bias"] + _DEVIATIONS * np.abs(weights[f"norms.{number}.weight"])
        steps = np.maximum(highest, _TINY) / 255  # what 1 stands for in each channel of the output
        arrays[f"kernel.{number}"], arrays[f"scale.{number}"] = whole, scales / steps
        arrays[f"zero.{number}"] = np.zeros(len(kernel), np.int8)
        arrays[f"bias.{number}"] = np.rint(folded[f"bias.{number}"] / scales).clip(-(2**30), 2**30).astype(np.int32)
    return arrays | {"steps": steps} | _lstm_arrays(weights)


def _lstm_arrays(weights: dict[str, Weights]) -> Arrays:
    def gates(name: str) -> Weights:
        both = np.stack([weights[f"lstm.{name}_{way}"] for way in ("l0", "l0_reverse")])
        return both.reshape(2, 4, -1)[:, _GATE_ORDER].reshape(both.shape)

    arrays: Arrays = {"lstm.B": np.hstack([gates("bias_ih"), gates("bias_hh")])}
    for name, source in (("W", "weight_ih"), ("R", "weight_hh")):
        whole, scales = _rounded(gates(source))
        arrays[f"lstm.{name}"] = whole.transpose(0, 2, 1)
        arrays[f"lstm.{name}.scale"], arrays[f"lstm.{name}.zero"] = scales, np.zeros(scales.shape, np.int8)
    return arrays


def _rounded(weights: Weights) -> tuple[NDArray[np.int8], Weights]:
    """Return [..., output, input] weights as whole numbers, and what 1 stands for in each output."""
    scales = np.maximum(np.abs(weights).max(axis=-1), 1e-12) / _LARGEST_WEIGHT
    return np.rint(weights / scales[..., None]).astype(np.int8), scales


def _rounded_kernel(kernel: Weights) -> tuple[NDArray[np.int8], Weights]:
    """Round as `_rounded` does, but keep the sum of each window, since neighbouring pixels are much alike."""
    whole, scales = _rounded(kernel.reshape(len(kernel), -1))
    whole = whole.reshape(*kernel.shape[:2], -1)
    errors = kernel.reshape(whole.shape) / scales[:, None, None] - whole
    lost = np.rint(errors.sum(axis=2, keepdims=True))
    ranks = (-errors * np.sign(lost)).argsort(axis=2).argsort(axis=2)
    return (whole + np.sign(lost) * (ranks < np.abs(lost))).astype(np.int8).reshape(kernel.shape), scales

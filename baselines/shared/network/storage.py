"""Store a network as its arrays and a header of JSON."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baselines.shared.arrays import Weights
from baselines.shared.model_file import ModelFormat, StoredArrays


class HeaderFormat(ModelFormat):
    """A model format whose version is in the header, the array `about`, which is JSON as bytes."""

    def with_version(self, arrays: Mapping[str, ArrayLike]) -> Mapping[str, ArrayLike]:
        header = {"model": self.recognizer, "format": self.version, **json.loads(str(arrays["about"]))}
        return {**arrays, "about": header_array(header)}

    def version_of(self, arrays: StoredArrays) -> int:
        header = header_of(arrays)
        if header["model"] != self.recognizer:
            raise ValueError("another model")
        return int(header["format"])


def header_of(arrays: StoredArrays) -> dict[str, Any]:
    """Return the JSON header of a model or checkpoint."""
    return dict(json.loads(arrays["about"].tobytes()))


def header_array(header: Mapping[str, Any]) -> np.ndarray:
    """Return a header as the array that a file keeps."""
    return np.frombuffer(json.dumps(header).encode(), np.uint8)


def stored_weights(weights: Mapping[str, Weights]) -> dict[str, ArrayLike]:
    """Return weights as a file keeps them: matrices in half precision."""
    return {name: array if array.ndim == 1 else array.astype(np.float16) for name, array in weights.items()}


def loaded_weights(arrays: StoredArrays, sizes: Mapping[str, tuple[int, ...]]) -> dict[str, Weights]:
    """Return a file's weights in full precision. Raise `ValueError` unless they are finite and have these sizes."""
    weights = {name: arrays[name].astype(np.float32) for name in sizes}
    if not all(weights[name].shape == size and np.isfinite(weights[name]).all() for name, size in sizes.items()):
        raise ValueError("the arrays do not fit together")
    return weights


def convolution_arrays(kernels: Sequence[tuple[int, ...]]) -> dict[str, tuple[int, ...]]:
    """Return the shape of each array of convolutions with these kernels, and of their batch normalisation."""
    found = {}
    for number, size in enumerate(kernels):
        found[f"convolutions.{number}.weight"] = size
        found |= {f"norms.{number}.{part}": size[:1] for part in ("weight", "bias", "running_mean", "running_var")}
    return found

"""The network's shape, and its file: arrays, an alphabet, and the record of how it was trained."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from baselines.arrays import Weights
from baselines.crnn.history import TrainingRun
from baselines.crnn.strip import NORMALISER
from baselines.model_file import ModelFormat, StoredArrays

# Channels in and out, kernel, and stride down and across. Each has padding 1, then batch normalisation and ReLU.
CONVOLUTIONS = ((1, 24, 4, (2, 2)), (24, 64, 3, (2, 2)), (64, 64, 3, (1, 1)), (64, 96, 3, (2, 1)))
COLUMN = CONVOLUTIONS[-1][1] * NORMALISER.height // 8
FEATURES = 256
HIDDEN = FEATURES // 2  # each way
CLASSES = 320  # the blank, the alphabet, and room for the characters that fine-tuning meets


class _Format(ModelFormat):
    """The version is in the header, `about`, which is JSON as bytes."""

    def with_version(self, arrays: Mapping[str, ArrayLike]) -> Mapping[str, ArrayLike]:
        header = {"model": self.recognizer, "format": self.version, **json.loads(str(arrays["about"]))}
        return {**arrays, "about": np.frombuffer(json.dumps(header).encode(), np.uint8)}

    def version_of(self, arrays: StoredArrays) -> int:
        header = json.loads(arrays["about"].tobytes())
        if header["model"] != self.recognizer:
            raise ValueError("another model")
        return int(header["format"])


FORMAT = _Format("crnn", max_bytes=64 * 2**20)


def shapes() -> dict[str, tuple[int, ...]]:
    """Return the shape of each array, under the name that PyTorch gives it."""
    layers = [(out, into, kernel, kernel) for into, out, kernel, _ in CONVOLUTIONS] + [(FEATURES, COLUMN, 1, 1)]
    found: dict[str, tuple[int, ...]] = {"out.weight": (CLASSES, FEATURES), "out.bias": (CLASSES,)}
    for number, shape in enumerate(layers):
        found[f"convolutions.{number}.weight"] = shape
        found |= {f"norms.{number}.{part}": shape[:1] for part in ("weight", "bias", "running_mean", "running_var")}
    for way in ("l0", "l0_reverse"):
        found |= {f"lstm.weight_ih_{way}": (4 * HIDDEN, FEATURES), f"lstm.weight_hh_{way}": (4 * HIDDEN, HIDDEN)}
        found |= {f"lstm.bias_{part}_{way}": (4 * HIDDEN,) for part in ("ih", "hh")}
    return found


@dataclass(frozen=True)
class Model:
    """Class n + 1 is `alphabet[n]`. `history` has one entry for each time that it was trained."""

    weights: dict[str, Weights]
    alphabet: str
    history: list[TrainingRun]

    def save(self, path: Path, *, exact: bool = False) -> None:
        """Write the file. Matrices are kept in half precision unless `exact`."""
        arrays = {
            name: array if exact or array.ndim == 1 else array.astype(np.float16)
            for name, array in self.weights.items()
        }
        FORMAT.write(path, {"about": json.dumps({"alphabet": self.alphabet, "history": self.history}), **arrays})

    @classmethod
    def load(cls, path: Path) -> "Model":
        def build(arrays: StoredArrays) -> Model:
            header = json.loads(arrays["about"].tobytes())
            weights = {name: arrays[name].astype(np.float32) for name in shapes()}
            model = cls(weights, header["alphabet"], list(header["history"]))
            sound = all(weights[name].shape == shape for name, shape in shapes().items())
            if not (sound and isinstance(model.alphabet, str) and len(model.alphabet) < CLASSES):
                raise ValueError("the arrays do not fit together")
            return model

        return FORMAT.read(path, build)

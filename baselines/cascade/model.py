"""Save and load the cascades with their verifier."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from pathlib import Path

import numpy as np

from baselines.cascade.stages import Cascades
from baselines.cascade.verifier import SIZES
from baselines.shared.arrays import Floats, Weights
from baselines.shared.model_file import ModelFormat, StoredArrays
from datagen.arabic.dots import DOTLESS_LABELS

FORMAT = ModelFormat("cascade")
# Each field of `Cascades`, and its array in the file.
_STORED_AS = {field.name: field.name for field in fields(Cascades)} | {
    "stage_thresholds": "pass_marks",
    "stump_thresholds": "splits",
    "leaf_values": "votes",
}


@dataclass(frozen=True, eq=False)
class CascadeModel:
    """A trained model: one cascade for each dotless letter form, and the verifier's weights."""

    cascades: Cascades
    boxes: Floats  # the usual box of each of DOTLESS_LABELS, in ems from its anchor
    command: str  # that trained it
    layers: Sequence[Weights] = ()  # the verifier's
    epochs: int = 0

    def save(self, path: Path, exact: bool = False) -> None:
        """Write the file. The verifier's weights are kept in half precision unless `exact`."""
        arrays = {stored: getattr(self.cascades, name) for name, stored in _STORED_AS.items()}
        for number, layer in enumerate(self.layers):
            arrays[f"layer_{number}"] = layer if exact else layer.astype(np.float16)
        FORMAT.write(path, {"boxes": self.boxes, "command": self.command, "epochs": self.epochs, **arrays})

    @classmethod
    def load(cls, path: Path) -> "CascadeModel":
        """Read a model file, and check that its arrays fit together."""

        def build(arrays: StoredArrays) -> CascadeModel:
            cascades = Cascades(**{name: arrays[stored] for name, stored in _STORED_AS.items()})
            epochs = int(arrays["epochs"])
            layers = [arrays[f"layer_{number}"].astype(np.float32) for number in range(len(SIZES) - 1) if epochs]
            model = cls(cascades, arrays["boxes"].astype(float), str(arrays["command"]), layers, epochs)
            if not model._is_valid():
                raise ValueError
            return model

        return FORMAT.read(path, build)

    def _is_valid(self) -> bool:
        shapes = [(before + 1, after) for before, after in pairwise(SIZES) if self.epochs]
        return (
            self.cascades.is_valid()
            and set(self.cascades.labels.tolist()) <= set(DOTLESS_LABELS)
            and self.boxes.shape == (len(DOTLESS_LABELS), 4)
            and [layer.shape for layer in self.layers] == shapes
            and all(np.isfinite(array).all() for array in (self.boxes, *self.layers))
        )

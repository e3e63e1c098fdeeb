"""A trained model, and its file."""

import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from baselines.cascade.stages import Cascades
from baselines.cascade.verifier import SIZES
from datagen.errors import InputError
from datagen.sample import Pixels
from datagen.script.dots import DOTLESS_LABELS
from datagen.store.atomic import open_atomic

_FORMAT = 1
_MOST_BYTES = 200_000_000  # unpacked


@dataclass(frozen=True, eq=False)
class Model:
    cascades: Cascades
    boxes: Pixels  # the usual box of each of DOTLESS_LABELS, in ems from its anchor
    command: str  # that trained it
    layers: Sequence[Pixels] = ()  # the verifier's
    epochs: int = 0

    def save(self, path: Path, exact: bool = False) -> None:
        """Weights are halved in size unless `exact`."""
        arrays = {field.name: getattr(self.cascades, field.name) for field in fields(Cascades)}
        for number, layer in enumerate(self.layers):
            arrays[f"layer_{number}"] = layer if exact else layer.astype(np.float16)
        with open_atomic(path) as file:
            np.savez_compressed(
                file, cascade_format=_FORMAT, boxes=self.boxes, command=self.command, epochs=self.epochs, **arrays
            )

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > _MOST_BYTES:
                    raise ValueError
            with np.load(path, allow_pickle=False) as arrays:
                version = int(arrays["cascade_format"])
                if version <= _FORMAT:
                    cascades = Cascades(**{field.name: arrays[field.name] for field in fields(Cascades)})
                    epochs = int(arrays["epochs"])
                    layers = [
                        arrays[f"layer_{number}"].astype(np.float32) for number in range(len(SIZES) - 1) if epochs
                    ]
                    model = cls(cascades, arrays["boxes"].astype(float), str(arrays["command"]), layers, epochs)
                    if not model._is_sound():
                        raise ValueError
                    return model
        except (ValueError, KeyError, TypeError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{path} is not a model of the cascade recognizer") from None
        raise InputError(f"{path} has format {version}; this mashq reads up to {_FORMAT}. Upgrade it")

    def _is_sound(self) -> bool:
        shapes = [(before + 1, after) for before, after in pairwise(SIZES) if self.epochs]
        return (
            self.cascades.is_sound()
            and set(self.cascades.labels.tolist()) <= set(DOTLESS_LABELS)
            and self.boxes.shape == (len(DOTLESS_LABELS), 4)
            and [layer.shape for layer in self.layers] == shapes
            and all(np.isfinite(array).all() for array in (self.boxes, *self.layers))
        )

"""The network's shape, and its file: arrays, an alphabet, and the record of how it was trained."""

import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from baselines.crnn.strip import HEIGHT
from datagen.errors import InputError
from datagen.sample import Pixels, Record
from datagen.store.atomic import open_atomic

FORMAT = 1
# Channels in and out, kernel, and stride down and across. Each is padded by 1, normalised and rectified.
CONVOLUTIONS = ((1, 24, 4, (2, 2)), (24, 64, 3, (2, 2)), (64, 64, 3, (1, 1)), (64, 96, 3, (2, 1)))
COLUMN = CONVOLUTIONS[-1][1] * HEIGHT // 8
FEATURES = 256
HIDDEN = FEATURES // 2  # each way
CLASSES = 320  # the blank, the alphabet, and room for the characters that fine-tuning meets
_MAX_BYTES = 64 * 2**20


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
    """Class n + 1 is `alphabet[n]`. `history` has one manifest for each time that it was trained."""

    weights: dict[str, Pixels]
    alphabet: str
    history: list[Record]

    def save(self, path: Path, *, exact: bool = False) -> None:
        """Write the file. Matrices are kept in half precision unless `exact`."""
        about = {"model": "crnn", "format": FORMAT, "alphabet": self.alphabet, "history": self.history}
        arrays: dict[str, Any] = {
            name: array if exact or array.ndim == 1 else array.astype(np.float16)
            for name, array in self.weights.items()
        }
        with open_atomic(path) as file:
            np.savez_compressed(file, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays)

    @classmethod
    def load(cls, path: Path) -> "Model":
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > _MAX_BYTES:
                    raise ValueError("too large")
            with np.load(path, allow_pickle=False) as file:
                about = json.loads(file["about"].tobytes())
                if about["model"] == "crnn" and about["format"] != FORMAT:
                    raise InputError(f"{path} is a crnn model of format {about['format']}; this mashq reads {FORMAT}")
                weights = {name: file[name].astype(np.float32) for name in shapes()}
            model = cls(weights, about["alphabet"], list(about["history"]))
            sound = all(weights[name].shape == shape for name, shape in shapes().items())
            if not (sound and isinstance(model.alphabet, str) and len(model.alphabet) < CLASSES):
                raise ValueError("another shape")
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"cannot read the model {path}: {error.strerror or error}") from None
        except (ValueError, KeyError, TypeError, EOFError, MemoryError, RecursionError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{path} is not a crnn model, or is damaged") from None
        return model

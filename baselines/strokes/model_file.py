"""A model as named arrays in one `.npz` file, with its recognizer's name and a format version."""

import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from datagen.errors import InputError

Model = TypeVar("Model")


def write_model(path: Path, name: str, version: int, arrays: Mapping[str, Any]) -> None:
    named: dict[str, Any] = {f"{name}_format": version, **arrays}
    with path.open("wb") as file:
        np.savez_compressed(file, **named)


def read_model(path: Path, name: str, version: int, build: Callable[[Mapping[str, Any]], Model]) -> Model:
    """Return what `build` makes of the arrays. It raises `ValueError` if they do not fit together."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            found = int(arrays[f"{name}_format"])
            if found <= version:
                return build(arrays)
    except (InputError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path} is not a model of the {name} recognizer") from None
    raise InputError(f"{path} has format {found}; this mashq reads up to {version}. Upgrade it")

"""A model as named arrays in one `.npz` file, with its recognizer's name and a format version."""

import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from datagen.errors import InputError
from datagen.store.atomic import open_atomic

Model = TypeVar("Model")

_MOST_BYTES = 2**31


def write_model(path: Path, name: str, version: int, arrays: Mapping[str, Any]) -> None:
    named: dict[str, Any] = {f"{name}_format": version, **arrays}
    with open_atomic(path) as file:
        np.savez_compressed(file, **named)


def read_model(path: Path, name: str, version: int, build: Callable[[Mapping[str, Any]], Model]) -> Model:
    """Return what `build` makes of the arrays. It raises `ValueError` if they do not fit together."""
    try:
        with zipfile.ZipFile(path) as archive:
            too_large = sum(member.file_size for member in archive.infolist()) > _MOST_BYTES
        if not too_large:
            with np.load(path, allow_pickle=False) as arrays:
                found = int(arrays[f"{name}_format"])
                if found <= version:
                    return build(arrays)
    except (InputError, ValueError, LookupError, TypeError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path} is not a model of the {name} recognizer") from None
    if too_large:
        raise InputError(f"{path} unpacks to more than the limit of 2 GB")
    raise InputError(f"{path} has format {found}; this mashq reads up to {version}. Upgrade it")

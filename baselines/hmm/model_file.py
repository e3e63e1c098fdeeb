"""A model's file: NumPy arrays, with a format version, the task, and a note of how it was made."""

import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

import numpy as np

from datagen.errors import InputError
from datagen.sample import Pixels, Record
from datagen.store.atomic import open_atomic

Model = TypeVar("Model")

_FORMAT = 1
_MOST_BYTES = 2**30


def write_model(path: Path, task: str, arrays: Mapping[str, Pixels], origin: Record) -> None:
    about = json.dumps({"task": task, **origin})
    with open_atomic(path) as file:
        np.savez_compressed(file, allow_pickle=False, hmm_format=_FORMAT, about=about, **arrays)


def read_model(path: Path, builders: Mapping[str, Callable[[Mapping[str, Pixels]], Model]]) -> tuple[Model, Record]:
    """Return what the builder of the file's task makes of its arrays, and the note. Builders raise ValueError."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            if arrays.zip and sum(member.file_size for member in arrays.zip.infolist()) > _MOST_BYTES:
                raise InputError(f"{path} unpacks to more than the limit of 1 GB")
            if (version := int(arrays["hmm_format"])) > _FORMAT:
                raise InputError(f"{path} has format {version}; this mashq reads up to {_FORMAT}. Upgrade it")
            about = json.loads(str(arrays["about"]))
            return builders[about["task"]](arrays), about
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path} is not a model of the hmm recognizer") from None

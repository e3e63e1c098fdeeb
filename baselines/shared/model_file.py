"""Save and load a model as named arrays in one `.npz` file, with its recognizer's name and a format version."""

import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from datagen.core.errors import InputError
from datagen.core.files.atomic import open_atomic

_Model = TypeVar("_Model")
StoredArrays = Mapping[str, np.ndarray]  # as a file has them: whoever builds a model checks shapes and types
Migration = Callable[[StoredArrays], StoredArrays]

_MAX_BYTES = 2**31
_DAMAGE = (
    ValueError,
    OverflowError,
    LookupError,
    TypeError,
    EOFError,
    MemoryError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class ModelFormat:
    """The format of a recognizer's model files.

    To change it, add a migration: `migrations[n]` turns format n into format n + 1.
    """

    recognizer: str
    migrations: dict[int, Migration] = field(default_factory=dict)
    max_bytes: int = _MAX_BYTES

    @property
    def version(self) -> int:
        return max(self.migrations, default=0) + 1

    def write(self, path: Path, arrays: Mapping[str, ArrayLike]) -> None:
        """Write the arrays atomically, in the newest format."""
        named: dict[str, Any] = dict(self.with_version(arrays))
        with open_atomic(path) as file:
            np.savez_compressed(file, **named)

    def read(self, path: Path, build: Callable[[StoredArrays], _Model]) -> _Model:
        """Return what `build` makes of the arrays in today's format. It raises `ValueError` if they do not fit."""
        with open_arrays(path, f"a model of the {self.recognizer} recognizer", self.max_bytes) as arrays:
            found = self.version_of(arrays)
            if found <= self.version:
                for version in range(found, self.version):
                    arrays = self.migrations[version](arrays)
                return build(arrays)
        raise InputError(f"{path} has format {found}; this mashq reads up to {self.version}. Upgrade it")

    def with_version(self, arrays: Mapping[str, ArrayLike]) -> Mapping[str, ArrayLike]:
        """Return the arrays with the format's version among them."""
        return {f"{self.recognizer}_format": self.version, **arrays}

    def version_of(self, arrays: StoredArrays) -> int:
        """Return the format version that stored arrays are in."""
        return int(arrays[f"{self.recognizer}_format"])


@contextmanager
def open_arrays(path: Path, what: str, max_bytes: int = _MAX_BYTES) -> Iterator[StoredArrays]:
    """Open an `.npz` file, never as a pickle. What a damaged one raises, in the block too, is an `InputError`."""
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= max_bytes:
            with np.load(path, allow_pickle=False) as arrays:
                yield arrays
            return
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except _DAMAGE:
        raise InputError(f"{path} is not {what}, or is damaged") from None
    raise InputError(f"{path} unpacks to more than the limit of {max_bytes // 2**20:,} MB for {what}")

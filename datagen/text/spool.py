"""Bytes that are written once and then read at random, in memory while they are small."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path

_MEMORY_BYTES = 16_000_000


class Spool:
    """It holds no open file, so it can be forked, pickled and read from several threads."""

    def __init__(self) -> None:
        self.size = 0
        self._tail = bytearray()
        self._path: Path | None = None

    @classmethod
    def of_file(cls, path: Path) -> "Spool":
        """Return the bytes of a file, which stays the caller's."""
        spool = cls()
        spool.size = path.stat().st_size
        if spool.size > _MEMORY_BYTES:
            spool._path = path.absolute()
        else:
            spool._tail = bytearray(path.read_bytes())
        return spool

    def append(self, data: bytes) -> None:
        self._tail += data
        self.size += len(data)
        if len(self._tail) > _MEMORY_BYTES:
            self._flush()

    def close(self) -> None:
        if self._path:
            self._flush()

    def read(self, offset: int, length: int) -> bytes:
        if self._path is None:
            return bytes(self._tail[offset : offset + length])
        with self._path.open("rb", buffering=0) as file:
            file.seek(offset)
            return file.read(length)

    def copy_to(self, path: Path) -> "Spool":
        """Return the same bytes in a file that other machines can reach."""
        if self._path:
            shutil.copyfile(self._path, path)
        else:
            path.write_bytes(self._tail)
        copy = Spool()
        copy.size, copy._path = self.size, path
        return copy

    def _flush(self) -> None:
        if self._path is None:
            handle, name = tempfile.mkstemp(prefix="mashq-text-")
            os.close(handle)
            self._path = Path(name)
            weakref.finalize(self, _remove, self._path, os.getpid())
        try:
            with self._path.open("ab") as file:
                file.write(self._tail)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._path)) from None
        self._tail = bytearray()


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker must leave its parent's file
        path.unlink(missing_ok=True)

"""Read gzip, bzip2 and xz files, which are known by their suffix, up to a limit on the unpacked size."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import IO, Any

from datagen.core.errors import InputError

_OPENERS: dict[str, Callable[[IO[bytes]], Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
SUFFIXES = tuple(_OPENERS)
# Prose packs to a fifth or so, and a decompression bomb to a thousandth.
MAX_RATIO = 100
_BYTES_AT_ANY_RATIO = 16_000_000


def plain_name(name: str) -> str:
    """Return a file's name without its suffix of compression."""
    return name.rpartition(".")[0] if name.lower().endswith(SUFFIXES) else name


def plain_suffix(file: PurePath) -> str:
    """Return a file's suffix in lower case, passing over one of compression: `.txt` for `a.TXT.gz`."""
    return PurePath(plain_name(file.name)).suffix.lower()


@contextmanager
def open_decompressed(stream: IO[bytes], name: str) -> Iterator[IO[bytes]]:
    """Yield the content of the file `name`, unpacked if its suffix is one of `SUFFIXES`."""
    if opener := _OPENERS.get(PurePath(name).suffix.lower()):
        # Unpacking this far ahead refuses a bomb before any time is spent on its text.
        with opener(stream) as file, io.BufferedReader(_Limited(file, stream, name), _BYTES_AT_ANY_RATIO + 1) as reader:
            yield reader
    else:
        yield stream


class _Limited(io.RawIOBase):
    """An unpacked stream that raises InputError if it is damaged or grows too large."""

    def __init__(self, unpacked: io.BufferedIOBase, packed: IO[bytes], name: str) -> None:
        self._unpacked, self._packed, self._name = unpacked, packed, name

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            size = self._unpacked.readinto(buffer)
        except (OSError, EOFError, zlib.error, lzma.LZMAError, MemoryError) as error:
            raise InputError(f"{self._name} is damaged, or not compressed as its suffix says: {error}") from None
        # bz2 and lzma stop in silence at a later stream whose start is damaged.
        if not size and self._packed.read(2**20).strip(b"\0"):
            raise InputError(f"{self._name} is damaged: its end cannot be unpacked")
        if self._unpacked.tell() > max(_BYTES_AT_ANY_RATIO, MAX_RATIO * self._packed.tell()):
            raise InputError(
                f"{self._name} unpacks to over {MAX_RATIO} times its size, which is the limit: "
                "if you trust it, unpack it yourself"
            )
        return size

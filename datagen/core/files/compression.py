"""Reading gzip, bzip2 and xz streams, which are told by their first bytes."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from datagen.core.errors import InputError

SUFFIXES = (".gz", ".bz2", ".xz")
# Prose packs to a fifth or so, and a decompression bomb to a thousandth.
MAX_RATIO = 100
_BYTES_AT_ANY_RATIO = 16_000_000
_MAGIC = re.compile(b"(?P<gzip>\x1f\x8b\x08)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P\x90))|(?P<xz>\xfd7zXZ\x00)")
_OPENERS: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_CHUNK_BYTES = 2**20


def plain_name(name: str) -> str:
    """Return a file's name without its suffix of compression."""
    return name.rpartition(".")[0] if name.lower().endswith(SUFFIXES) else name


class Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since standard input can't seek. It counts the bytes read."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest
        self.consumed = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        self.consumed += len(data)
        return len(data)


class _Unpacked(io.RawIOBase):
    def __init__(self, packed: Rewound, method: str, name: str) -> None:
        self._packed, self._method, self._name = packed, method, name
        self._file, self._size = _OPENERS[method](packed), 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        filled = 0
        while filled < len(buffer) and (data := self._chunk(min(len(buffer) - filled, _CHUNK_BYTES))):
            buffer[filled : filled + len(data)] = data
            filled += len(data)
        return filled

    def _chunk(self, size: int) -> bytes:
        try:
            data = self._file.read(size)
        except (OSError, EOFError, zlib.error, lzma.LZMAError, MemoryError) as error:
            raise InputError(f"{self._name} is a damaged or cut-off {self._method} file: {error}") from None
        # bz2 and lzma stop in silence at a later stream whose start is damaged.
        if not data and self._packed.read(_CHUNK_BYTES).strip(b"\0"):
            raise InputError(f"{self._name} is a damaged {self._method} file: its end cannot be unpacked")
        self._size += len(data)
        if self._size > max(_BYTES_AT_ANY_RATIO, MAX_RATIO * self._packed.consumed):
            raise InputError(
                f"{self._name} unpacks to over {MAX_RATIO} times its size, which is the limit: "
                "if you trust it, unpack it yourself"
            )
        return data


@contextmanager
def open_decompressed(stream: IO[bytes], name: str) -> Iterator[IO[bytes]]:
    """Yield the stream's content, unpacked if it is compressed."""
    head = stream.read(10)
    packed, magic = Rewound(head, stream), _MAGIC.match(head)
    reader: IO[bytes]
    if magic and magic.lastgroup:
        # Unpacking this far ahead refuses a bomb before any time is spent on its text.
        reader = io.BufferedReader(_Unpacked(packed, magic.lastgroup, name), _BYTES_AT_ANY_RATIO + _CHUNK_BYTES)
    else:
        reader = io.BufferedReader(packed)
    with reader:
        yield reader

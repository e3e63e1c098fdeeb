"""Keeps long lists of byte strings, such as the lines of a corpus, in a temporary file or in the cache."""

import copy
import os
import shutil
import struct
import tempfile
import time
import weakref
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import orjson

from datagen.core.cache import CacheError, CacheFile, close_connections, key_of

_BLOCK_BYTES = 16_384
_MEMORY_BYTES = 16_000_000  # of one `DiskLists`
_MOST_LIST_BYTES = 8_000_000_000  # of all cached `DiskLists`, besides those in use
_IN_USE_SECONDS = 24 * 3_600
_OFFSET, _SPAN = struct.Struct("<Q"), struct.Struct("<QQ")


class _WriteOnceFile(CacheFile):
    """One process writes it before any reads it, so it needs no locks, which a cluster's file system may lack."""

    _READING, _WRITING = "mode=ro&immutable=1", "mode=rwc&nolock=1"


class DiskLists:
    """Lists of byte strings that are appended, closed, and then read at random, in bounded memory.

    Past 16 MB they move to a temporary file. Lists with a `subject` can be saved in the cache and loaded from it.
    Reading from a file raises `CacheError` if it is damaged or gone.
    """

    def __init__(self, count: int = 1, subject: object = None) -> None:
        self._key = key_of(subject)
        self._file: _WriteOnceFile | None = None
        # A list is two streams of bytes: its items end to end, and the offsets between them. A file has them in blocks.
        self._unwritten = [bytearray(start) for _ in range(count) for start in (b"", _OFFSET.pack(0))]
        self._sizes = list(map(len, self._unwritten))
        self._unwritten_bytes = 0
        self._blocks_read: dict[tuple[int, int], bytes] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_blocks_read": {}}

    def append(self, item: bytes, which: int = 0) -> None:
        """Add an item to the end of the list with the number `which`."""
        items, offsets = 2 * which, 2 * which + 1
        self._sizes[items] += len(item)
        self._sizes[offsets] += _OFFSET.size
        self._unwritten[items] += item
        self._unwritten[offsets] += _OFFSET.pack(self._sizes[items])
        self._unwritten_bytes += len(item) + _OFFSET.size
        if self._unwritten_bytes > _MEMORY_BYTES:
            self._write_out()

    def close(self) -> None:
        """Finish appending."""
        if self._file:
            self._write_out()
            self._unwritten = []

    def length(self, which: int = 0) -> int:
        """Return how many items a list has."""
        return self._sizes[2 * which + 1] // _OFFSET.size - 1

    def get(self, number: int, which: int = 0) -> bytes:
        """Return an item of a list."""
        start, end = _SPAN.unpack(self._read(2 * which + 1, number * _OFFSET.size, (number + 2) * _OFFSET.size))
        return self._read(2 * which, start, end)

    def copy_to(self, path: Path) -> "DiskLists":
        """Return the same lists in a file at `path`, such as one that other machines can reach."""
        file = _WriteOnceFile(path, self._key)
        for stream, size in enumerate(self._sizes):
            for first in range(0, size, 256 * _BLOCK_BYTES):
                file.write(_blocks(stream, first, self._read(stream, first, min(first + 256 * _BLOCK_BYTES, size))))
        copied = copy.copy(self)
        copied._file, copied._unwritten = file, []
        return copied

    def save(self, folder: str, description: object) -> None:
        """Put the lists in the cache with some JSON, if there is room. Those used longest ago make way."""
        path, size = _WriteOnceFile.about(folder, self._key).path, sum(self._sizes)
        with suppress(OSError, orjson.JSONEncodeError):
            path.parent.mkdir(0o700, parents=True, exist_ok=True)
            _delete_oldest(path.parent, room=_MOST_LIST_BYTES - size)
            if shutil.disk_usage(path.parent).free < 5 * size:
                return
            partial = _private_file(path.parent)
            try:
                self.copy_to(partial)
                _WriteOnceFile(partial, self._key).write([(b"about", orjson.dumps([self._sizes, description]))])
                close_connections()
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)

    @classmethod
    def load(cls, folder: str, subject: object) -> "tuple[DiskLists, Any] | None":
        """Return the lists that were saved about a subject, and their JSON, or None if the cache lacks them."""
        lists = cls(0, subject)
        lists._file = _WriteOnceFile.about(folder, lists._key)
        try:
            lists._sizes, description = orjson.loads(lists._file.read(b"about"))
        except CacheError:
            return None
        with suppress(OSError):
            os.utime(lists._file.path)
        return lists, description

    def _write_out(self) -> None:
        if not self._file:
            self._file = _WriteOnceFile(_private_file(None), self._key)
            weakref.finalize(self._file, _delete_own, self._file.path, os.getpid())
        for stream, data in enumerate(self._unwritten):
            self._file.write(_blocks(stream, self._sizes[stream] - len(data), bytes(data)))
            del data[: len(data) - len(data) % _BLOCK_BYTES]  # the last block is written again when it has grown
        self._unwritten_bytes = 0

    def _read(self, stream: int, start: int, end: int) -> bytes:
        if not self._file:
            return bytes(self._unwritten[stream][start:end])
        first, skipped = divmod(start, _BLOCK_BYTES)
        blocks = [self._block(self._file, stream, number) for number in range(first, -(-end // _BLOCK_BYTES))]
        return b"".join(blocks)[skipped : skipped + end - start]

    def _block(self, file: _WriteOnceFile, stream: int, number: int) -> bytes:
        if (block := self._blocks_read.get((stream, number))) is None:
            if len(self._blocks_read) * _BLOCK_BYTES > _MEMORY_BYTES:
                self._blocks_read.clear()
            block = self._blocks_read[stream, number] = file.read(b"%d %d" % (stream, number))
        return block


def _blocks(stream: int, start: int, data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Cut the part of a stream that begins at `start`, which is a block's edge, into named blocks."""
    for at in range(0, len(data), _BLOCK_BYTES):
        yield b"%d %d" % (stream, (start + at) // _BLOCK_BYTES), data[at : at + _BLOCK_BYTES]


def _private_file(folder: Path | None) -> Path:
    """Create an empty file that only this user can read, since it will hold their text."""
    handle, name = tempfile.mkstemp(".sqlite3", "mashq-", folder)
    os.close(handle)
    return Path(name)


def _delete_own(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker must leave its parent's file
        close_connections()  # an open file would keep its room on the disk
        path.unlink(missing_ok=True)


def _delete_oldest(folder: Path, room: int) -> None:
    states = {file: file.stat() for file in folder.glob("*.sqlite3")}
    for file, state in sorted(states.items(), key=lambda each: -each[1].st_mtime):
        room -= state.st_size
        if room < 0 and time.time() - state.st_mtime > _IN_USE_SECONDS:
            file.unlink()

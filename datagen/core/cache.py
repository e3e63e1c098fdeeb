"""Keeps results that are slow to work out on disk, in SQLite files. Only speed depends on them.

Every value is stored with a checksum, so damage is noticed when the value is read, and it is worked out again.
"""

import atexit
import copy
import multiprocessing
import os
import shutil
import sqlite3
import struct
import tempfile
import threading
import time
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

import orjson
import platformdirs
import xxhash

Argument = TypeVar("Argument")
Value = TypeVar("Value")

_FORMAT = 1  # part of every file's name: raise it with any change to what the files hold
_LOCK_SECONDS = 1  # how long to wait for another process's write
_BATCH_SECONDS = 0.25  # for which new values are gathered, since one write costs as much as working out a small one
_BLOCK_BYTES = 16_384
_MEMORY_BYTES = 16_000_000  # of one `DiskLists`
_MOST_LIST_BYTES = 8_000_000_000  # of all cached `DiskLists`, besides those in use
_IN_USE_SECONDS = 24 * 3_600
_OFFSET, _SPAN = struct.Struct("<Q"), struct.Struct("<QQ")
# The errors that say nothing against the file itself.
_NOT_DAMAGE = tuple(f"SQLITE_{name}" for name in ("BUSY", "LOCKED", "READONLY", "FULL", "CANTOPEN", "IOERR", "PERM"))


class CacheError(OSError):
    """A cache file can't be read or written."""


class DamagedCacheError(CacheError):
    """A cache file does not hold what was written to it."""


def cache_folder() -> Path:
    """Return `$MASHQ_CACHE`, or else mashq's folder among the user's caches."""
    return Path(os.environ.get("MASHQ_CACHE") or platformdirs.user_cache_dir("mashq", appauthor=False))


@cache
def code_version() -> str:
    """Return a hash of all of datagen's code and word lists, so that a value can be cached only until they change."""
    digest = xxhash.xxh3_128()
    for folder, subfolders, files in os.walk(Path(__file__).parents[1]):
        subfolders[:] = sorted(name for name in subfolders if name != "__pycache__")
        for name in sorted(files):
            if name.endswith((".py", ".txt", ".toml")):
                digest.update(Path(folder, name).read_bytes())
    return digest.hexdigest()


class _Connection(sqlite3.Connection):
    """Closes itself when it is dropped, where Python 3.13 would warn."""

    def __del__(self) -> None:
        with suppress(sqlite3.ProgrammingError):  # it failed to open
            self.close()


@lru_cache(maxsize=64)
def _connect(path: Path, options: str, process: int, thread: int) -> sqlite3.Connection:
    """Return an open connection. SQLite's can't be shared with a forked process, so each has its own."""
    uri = f"{path.as_uri()}?{options}"
    connection = sqlite3.connect(uri, timeout=_LOCK_SECONDS, factory=_Connection, check_same_thread=False, uri=True)
    if "mode=rwc" in options:
        # The checksums notice what a crash tears, so no write need wait for the disk.
        connection.executescript(
            "PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY;"
            "CREATE TABLE IF NOT EXISTS entries (name BLOB PRIMARY KEY, value BLOB, checksum BLOB)"
        )
    return connection


class _CacheFile:
    """Bytes by name in one SQLite file. It holds no connection, so it can be pickled and shared by threads."""

    _READING, _WRITING = "mode=ro", "mode=rwc"

    def __init__(self, path: Path, key: str) -> None:
        self.path, self._seed = path.absolute(), xxhash.xxh3_64_intdigest(key.encode())

    @classmethod
    def about(cls, folder: str, key: str) -> Self:
        return cls(cache_folder() / folder / f"{key}.sqlite3", key)

    def read(self, name: bytes) -> bytes:
        with self._connection(self._READING) as connection:
            rows = connection.execute("SELECT name, value, checksum FROM entries WHERE name = ?", (name,)).fetchall()
            if not rows or rows[0][2] != self._checksum(name, rows[0][1]):
                raise ValueError("a value is lost or changed")
            return bytes(rows[0][1])

    def read_all(self) -> list[bytes]:
        with self._connection(self._READING) as connection:
            rows = connection.execute("SELECT name, value, checksum FROM entries").fetchall()
            if any(checksum != self._checksum(name, value) for name, value, checksum in rows):
                raise ValueError("a value is changed")
            return [value for _, value, _ in rows]

    def write(self, entries: Iterable[tuple[bytes, bytes]]) -> None:
        rows = ((name, value, self._checksum(name, value)) for name, value in entries)
        with self._connection(self._WRITING) as connection, connection:
            connection.executemany("INSERT OR REPLACE INTO entries VALUES (?, ?, ?)", rows)

    def _checksum(self, name: bytes, value: bytes) -> bytes:
        return xxhash.xxh3_64_digest(value, xxhash.xxh3_64_intdigest(name, self._seed))

    @contextmanager
    def _connection(self, options: str) -> Iterator[sqlite3.Connection]:
        try:
            yield _connect(self.path, options, os.getpid(), threading.get_ident())
        except (sqlite3.Error, ValueError, TypeError) as error:  # a damaged row may hold values of any type
            if getattr(error, "sqlite_errorname", "").startswith(_NOT_DAMAGE):
                raise CacheError(f"{self.path}: {error}") from None
            _connect.cache_clear()  # so that a file that takes its place is seen
            raise DamagedCacheError(f"{self.path} is damaged: {error}") from None


class _WriteOnceFile(_CacheFile):
    """One process writes it before any reads it, so it needs no locks, which a cluster's file system may lack."""

    _READING, _WRITING = "mode=ro&immutable=1", "mode=rwc&nolock=1"


def _key_of(subject: object) -> str:
    return xxhash.xxh3_128_hexdigest(ascii((_FORMAT, subject)).encode())


@contextmanager
def _forgiving(file: _CacheFile) -> Iterator[None]:
    """Do without a file that can't be used, and delete a damaged one."""
    with suppress(OSError):
        try:
            yield
        except DamagedCacheError:
            file.path.unlink()


def _stored_values(file: _CacheFile) -> list[bytes]:
    with _forgiving(file):
        file.path.parent.mkdir(0o700, parents=True, exist_ok=True)  # it may hold a private font
        return file.read_all()
    return []


def cached_bytes(folder: str, subject: object, work_out: Callable[[], bytes]) -> bytes:
    """Return what `work_out` returns, from the cache if it is there. `subject` must name all that it depends on."""
    file = _CacheFile.about(folder, _key_of(subject))
    if stored := _stored_values(file):
        return stored[0]
    data = work_out()
    with _forgiving(file):
        file.write([(b"", data)])
    return data


class DiskCache(Generic[Value]):
    """Caches JSON values by name. `subject` must name everything else that they depend on.

    New values are written in batches, each one row of the file. Workers may add theirs at the same time.
    """

    def __init__(self, folder: str, subject: object) -> None:
        self._file, self._is_writable = _CacheFile.about(folder, _key_of(subject)), True
        self._known: dict[str, Value] = {}
        self._batch: dict[str, Value] = {}
        self._write_at = time.monotonic() + _BATCH_SECONDS
        _write_batches()  # some may be about the same subject
        for batch in _stored_values(self._file):
            self._known.update(orjson.loads(batch))

    def get(self, name: str, work_out: Callable[[], Value]) -> Value:
        """Return the cached value, or else call `work_out` and cache what it returns."""
        if name not in self._known:
            value = work_out()
            self._known[name] = self._batch[name] = value
            _unwritten.add(self)
            if time.monotonic() > self._write_at or multiprocessing.parent_process():  # a worker runs no `atexit`
                _write_batches()
        return self._known[name]

    def _write(self) -> None:
        _unwritten.discard(self)
        batch, self._batch = self._batch, {}
        self._write_at = time.monotonic() + _BATCH_SECONDS
        if batch and self._is_writable:
            self._is_writable = False  # unless this works, since each further try could wait for a lock
            data = orjson.dumps(batch)
            with _forgiving(self._file):
                self._file.write([(xxhash.xxh3_128_digest(data), data)])
                self._is_writable = True


_unwritten: set[DiskCache[Any]] = set()


@atexit.register
def _write_batches() -> None:
    for each in list(_unwritten):
        each._write()


class CachedFunction(dict[Argument, Value]):
    """Caches a function of one argument on disk. It is a dict, which an inner loop looks up faster than it calls."""

    def __init__(self, folder: str, subject: object, function: Callable[[Argument], Value]) -> None:
        self._cache: DiskCache[Value] = DiskCache(folder, subject)
        self._function = function

    def __missing__(self, argument: Argument) -> Value:
        self[argument] = value = self._cache.get(repr(argument), lambda: self._function(argument))
        return value


class DiskLists:
    """Lists of byte strings that are appended, closed, and then read at random, in bounded memory.

    Past 16 MB they move to a temporary file. Lists with a `subject` can be saved in the cache and loaded from it.
    Reading from a file raises `CacheError` if it is damaged or gone.
    """

    def __init__(self, count: int = 1, subject: object = None) -> None:
        self._key = _key_of(subject)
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
                _connect.cache_clear()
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
        _connect.cache_clear()  # an open file would keep its room on the disk
        path.unlink(missing_ok=True)


def _delete_oldest(folder: Path, room: int) -> None:
    states = {file: file.stat() for file in folder.glob("*.sqlite3")}
    for file, state in sorted(states.items(), key=lambda each: -each[1].st_mtime):
        room -= state.st_size
        if room < 0 and time.time() - state.st_mtime > _IN_USE_SECONDS:
            file.unlink()

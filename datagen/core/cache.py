"""Keeps results that are slow to work out on disk, in SQLite files. Only speed depends on them.

Every value is stored with a checksum, so damage is noticed when the value is read, and it is worked out again.
"""

import atexit
import multiprocessing
import os
import sqlite3
import threading
import time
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
    """Return a hash that changes with any of datagen's code and word lists, so that a cached value goes with them.

    Like Python's own cache it goes by each file's size and time, since reading them all would slow every start.
    """
    digest = xxhash.xxh3_128()
    for folder, subfolders, files in os.walk(Path(__file__).parents[1]):
        subfolders[:] = sorted(name for name in subfolders if name != "__pycache__")
        for name in sorted(files):
            if name.endswith((".py", ".txt", ".toml")):
                status = os.stat(f"{folder}/{name}")
                digest.update(f"{name} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}".encode())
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


def close_connections() -> None:
    """Close this process's cache files. Each is opened again when it is next used."""
    _connect.cache_clear()


class CacheFile:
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
            close_connections()  # so that a file that takes its place is seen
            raise DamagedCacheError(f"{self.path} is damaged: {error}") from None


def key_of(subject: object) -> str:
    """Return the name of the file that holds the values about a subject."""
    return xxhash.xxh3_128_hexdigest(ascii((_FORMAT, subject)).encode())


@contextmanager
def _forgiving(file: CacheFile) -> Iterator[None]:
    """Do without a file that can't be used, and delete a damaged one."""
    with suppress(OSError):
        try:
            yield
        except DamagedCacheError:
            file.path.unlink()


def _stored_values(file: CacheFile) -> list[bytes]:
    with _forgiving(file):
        file.path.parent.mkdir(0o700, parents=True, exist_ok=True)  # it may hold a private font
        return file.read_all()
    return []


def cached_bytes(folder: str, subject: object, work_out: Callable[[], bytes]) -> bytes:
    """Return what `work_out` returns, from the cache if it is there. `subject` must name all that it depends on."""
    file = CacheFile.about(folder, key_of(subject))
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
        self._file, self._is_writable = CacheFile.about(folder, key_of(subject)), True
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

"""Findings that are slow to work out and never change, kept on disk between runs. Only speed depends on them."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Generic, TypeVar

import orjson

Finding = TypeVar("Finding")


def cache_folder() -> Path:
    if own := os.environ.get("MASHQ_CACHE"):
        return Path(own)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "mashq")


@cache
def code_version() -> str:
    """Return a hash of datagen's code and word lists, so that a cached value lasts only while they are unchanged."""
    package = Path(__file__).parents[1]
    files = sorted(file for file in package.rglob("*.*") if file.suffix in (".py", ".txt", ".toml"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()


def _file_about(subject: object, folder: str, suffix: str) -> Path:
    return cache_folder() / folder / f"{hashlib.sha256(repr(subject).encode()).hexdigest()[:32]}{suffix}"


def cached_bytes(folder: str, subject: object, work_out: Callable[[], bytes]) -> bytes:
    """Return what `work_out` makes of `subject`. It is kept behind its hash, so a torn file is made again."""
    path = _file_about(subject, folder, ".bin")
    with suppress(OSError), path.open("rb") as file:
        digest, data = file.read(hashlib.sha256().digest_size), file.read()
        if hashlib.sha256(data).digest() == digest:
            return data
    data = work_out()
    with suppress(OSError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)  # it may hold a copy of a private file
        path.write_bytes(hashlib.sha256(data).digest() + data)
    return data


class DiskCache(Generic[Finding]):
    """JSON values by name, about one `subject`, which must name everything that they depend on.

    Each is one appended line, so that workers can share the file without a lock. A line that a
    crash tore is passed over, and a folder that can't be written is done without.
    """

    def __init__(self, folder: str, subject: object) -> None:
        self._path = _file_about(subject, folder, ".jsonl")
        self._known: dict[str, Finding] = {}
        with suppress(OSError):
            lines = self._path.read_bytes().split(b"\n")[1:]
            try:
                self._known = dict(orjson.loads(b"[%b]" % b",".join(lines)))
            except (ValueError, TypeError):
                for line in lines:
                    with suppress(ValueError, TypeError):
                        name, finding = orjson.loads(line)
                        self._known[name] = finding

    def get(self, name: str, work_out: Callable[[], Finding]) -> Finding:
        if name not in self._known:
            self._known[name] = work_out()
            with suppress(OSError):
                if len(self._known) == 1:
                    self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("ab", buffering=0) as file:
                    file.write(b"\n" + orjson.dumps([name, self._known[name]]))
        return self._known[name]

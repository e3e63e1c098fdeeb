"""The index of a lexicon or a large text, kept on disk so that only the first run reads and cuts it."""

import hashlib
import os
import shutil
import tempfile
import time
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TypedDict

import orjson

from datagen.core.cache import cache_folder, code_version
from datagen.text.spool import Spool

_LEAST_BYTES = 2_000_000  # a smaller text is read in a second or so
_MOST_BYTES = 8_000_000_000  # of all indexes, besides those in use
_IN_USE_SECONDS = 24 * 3_600
_SETTLED_SECONDS = 2  # a file's times may be as coarse as this, so a newer one could change unseen
_ABOUT = "about.json"


class Reading(TypedDict):
    """All that reading a text finds, besides its units."""

    skipped: dict[str, int]
    notes: dict[str, int]
    characters: str
    warnings: list[str]
    sha256: str
    lines: int


def index_folder(paths: Sequence[str], lexicon: str | None, how: object) -> Path | None:
    """Return where the index belongs, or None if it is not to be kept. Any change to a file gives another folder."""
    try:
        source = (lexicon, version("wordfreq")) if lexicon else _state_of_files(paths)
    except (OSError, PackageNotFoundError):  # reading will say what is wrong
        return None
    if not source:
        return None
    versions = code_version(), unicodedata.unidata_version, version("regex"), version("python-bidi")
    return cache_folder() / "texts" / hashlib.sha256(repr((source, how, versions)).encode()).hexdigest()[:32]


def _state_of_files(names: Sequence[str]) -> list[tuple] | None:
    if "-" in names:
        return None
    states, size = [], 0
    for name in names:
        path = Path(name).expanduser()
        for file in sorted(each for each in path.rglob("*") if not each.is_dir()) if path.is_dir() else [path]:
            state = file.stat()
            if not file.is_file() or abs(time.time() - state.st_ctime) < _SETTLED_SECONDS:
                return None
            states.append(
                (name, str(file.resolve()), state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns)
            )
            size += state.st_size
    return states if size >= _LEAST_BYTES else None


def load_index(folder: Path) -> tuple[Reading, list[Spool]] | None:
    """Return None if it is not there, or not whole."""
    try:
        reading, sizes = orjson.loads((folder / _ABOUT).read_bytes())
        spools = [Spool.of_file(folder / str(number)) for number in range(len(sizes))]
        whole = [spool.size for spool in spools] == sizes and reading.keys() == Reading.__annotations__.keys()
    except (OSError, ValueError, TypeError, AttributeError):
        return None
    with suppress(OSError):
        os.utime(folder)
    return (reading, spools) if whole else None


def keep_index(folder: Path, reading: Reading, spools: Sequence[Spool]) -> None:
    """A cache that can't be written, or has little room, is done without."""
    sizes = [spool.size for spool in spools]
    with suppress(OSError, orjson.JSONEncodeError):
        folder.parent.mkdir(parents=True, exist_ok=True)
        _drop_old(folder.parent, _MOST_BYTES - sum(sizes))
        if shutil.disk_usage(folder.parent).free < 5 * sum(sizes):
            return
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            (partial := Path(scratch, "index")).mkdir(0o700)  # it holds the user's text
            for number, spool in enumerate(spools):
                spool.copy_to(partial / str(number))
                with (partial / str(number)).open("ab") as file:
                    os.fsync(file.fileno())  # or a power cut could leave the right sizes and the wrong bytes
            (partial / _ABOUT).write_bytes(orjson.dumps([reading, sizes]))
            if folder.exists() and not load_index(folder):
                shutil.rmtree(folder)
            partial.rename(folder)


def _drop_old(parent: Path, room: int) -> None:
    for folder in sorted(parent.iterdir(), key=lambda each: -each.stat().st_mtime):
        room -= sum(file.stat().st_size for file in folder.rglob("*"))
        if room < 0 and time.time() - folder.stat().st_mtime > _IN_USE_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)

"""Keep a note of each file that `bench read` writes, so that it can resume, and can tell its own files from others."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypedDict, cast

from bench.tasks.answers import FoundLine
from datagen.core.files.atomic import open_atomic

NOTES = ".bench-read"  # a folder beside the files


class Note(TypedDict, total=False):
    """What is known of a file that was written, or of one page of a PDF."""

    origin: str  # a hash of the scan and of how it was read
    confidence: float

    # Of a page of a PDF.
    size: list[int]
    lines: list[FoundLine]

    # Of a PDF.
    pages: list[int]
    checksums: list[str]  # of the file, and while it is being replaced, of the one before


def is_output(path: Path) -> bool:
    """Return whether `bench read` wrote a file."""
    return _note_path(path).exists()


def read_note(path: Path) -> Note:
    """Return the note on a file, which is empty if there is none."""
    with suppress(OSError, ValueError, TypeError):
        return cast(Note, dict(json.loads(_note_path(path).read_bytes())))
    return {}


def write_note(path: Path, note: Note) -> None:
    """Write the note on a file. That comes before the file, which a crash would else leave as a stranger's."""
    with open_atomic(_note_path(path), _notes_of(path)) as file:
        file.write(json.dumps(note).encode())


@contextmanager
def open_output(path: Path) -> Iterator[BinaryIO]:
    """Yield a file that takes this name once it is whole."""
    with open_atomic(path, _notes_of(path)) as file:
        yield file


def clear_unfinished(folder: Path) -> None:
    """Delete what a run that was killed had half written in a folder."""
    for path in (folder / NOTES).glob(".*.partial"):
        path.unlink()


def _notes_of(path: Path) -> Path:
    (folder := path.parent / NOTES).mkdir(parents=True, exist_ok=True)
    return folder


def _note_path(path: Path) -> Path:
    return path.parent / NOTES / f"{path.name}.json"

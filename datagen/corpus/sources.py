"""Streaming clean lines from files, folders, standard input or the bundled prose."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path

from datagen.corpus.tables import csv_column, jsonl_column
from datagen.decoding import decode_lines
from datagen.errors import InputError
from datagen.script.normalise import clean_line

PROSE = Path(__file__).with_name("prose")
_TABLES = {".csv": csv_column, ".tsv": csv_column, ".jsonl": jsonl_column, ".ndjson": jsonl_column}
_SUFFIXES = (".txt", ".md", *_TABLES)
_NOT_PLAIN_TEXT = (".json", ".xml", ".html", ".htm", ".rtf", ".pdf", ".doc", ".docx", ".xls", ".xlsx")


def read_lines(
    paths: Iterable[str], skipped: Counter[str], *, encoding: str | None = None, column: str | None = None
) -> Iterator[str]:
    """Yield the non-empty lines of each path as `clean_line` leaves them. `-` is standard input."""
    for path in paths:
        for file in _files(path, skipped):
            for text in _read(file, skipped, encoding, column):
                for line in text.splitlines():
                    if "\ufffd" in line:
                        skipped["lines: hold U+FFFD, the trace of a lost character"] += 1
                    elif cleaned := clean_line(line):
                        yield cleaned


def _files(name: str, skipped: Counter[str]) -> Iterator[Path | None]:
    path = Path(name).expanduser()
    if name == "-":
        yield None
    elif path.is_dir():
        for file in sorted(path.rglob("*"), key=lambda file: file.parts):
            if file.is_dir() or any(part.startswith(".") for part in file.relative_to(path).parts):
                continue
            if file.suffix.lower() in _SUFFIXES:
                yield file
            else:
                skipped[f"files: not {', '.join(_SUFFIXES)}"] += 1
    elif not path.exists():
        raise InputError(f"there is no text file or folder {name}")
    elif path.suffix.lower() in _NOT_PLAIN_TEXT:
        raise InputError(f"{name} is not plain text, CSV or JSONL: save it as one of these")
    else:
        yield path


def _read(file: Path | None, skipped: Counter[str], encoding: str | None, column: str | None) -> Iterator[str]:
    name = str(file) if file else "standard input"
    with file.open("rb") if file else nullcontext(sys.stdin.buffer) as stream:
        lines = decode_lines(stream, name, encoding)
        table = _TABLES.get(file.suffix.lower()) if file else None
        if table is None and column is not None:
            first = next((line for line in lines if line.strip()), "")
            table = jsonl_column if first.lstrip().startswith("{") else csv_column
            lines = (line for part in ([first], lines) for line in part)
        yield from table(lines, name, column, skipped) if table else lines

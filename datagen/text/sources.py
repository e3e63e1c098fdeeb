"""Streams clean lines from files, folders, standard input or the bundled prose."""

import logging
import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from itertools import chain
from pathlib import Path

from datagen.arabic.mojibake import ArabicCheck
from datagen.arabic.normalise import clean_line
from datagen.arabic.stored_order import in_logical_order
from datagen.core.errors import InputError
from datagen.core.files.compression import open_decompressed, plain_name
from datagen.core.files.decoding import decode_lines
from datagen.text.columns import csv_column, jsonl_column

PROSE = Path(__file__).with_name("prose")
_TABLES, _JSONL = (".csv", ".tsv"), (".jsonl", ".ndjson")
_SUFFIXES = (".txt", ".md", *_TABLES, *_JSONL)
_NOT_PLAIN_TEXT = (".json", ".xml", ".html", ".htm", ".rtf", ".pdf", ".doc", ".docx", ".xls", ".xlsx")
_MAX_FILES_WARNED_OF = 3
_SETTLED_SECONDS = 2  # a file's times may be as coarse as this, so a newer one could change unseen


log = logging.getLogger("datagen")


def read_lines(
    paths: Iterable[str],
    skipped: Counter[str],
    notes: Counter[str] | None = None,
    *,
    encoding: str | None = None,
    column: str | None = None,
    has_encoding_option: bool = True,
    clean: Callable[[str], str] = clean_line,
) -> Iterator[str]:
    """Yield the non-empty lines of each path, in logical order and cleaned. `-` is standard input.

    `skipped` counts what is left out, and `notes` what is changed or guessed.
    """
    notes, doubtful = Counter() if notes is None else notes, 0
    for file in (file for path in paths for file in _files(path, skipped, notes)):
        name, check = str(file) if file else "standard input", ArabicCheck()
        with (
            file.open("rb") if file else nullcontext(sys.stdin.buffer) as stored,
            open_decompressed(stored, name) as stream,
        ):
            decoded = decode_lines(stream, name, encoding, has_encoding_option=has_encoding_option)
            texts = _texts(decoded, name, _suffix(file) if file else "", column, skipped, notes)
            # Mojibake holds characters that `splitlines` takes for line ends, so it is looked for first.
            for line in in_logical_order((line for text in map(check.add, texts) for line in text.splitlines()), notes):
                if "\ufffd" in line:
                    skipped["lines: hold U+FFFD, the trace of a lost character"] += 1
                elif cleaned := clean(line):
                    yield cleaned
        if (warning := check.warning(name)) and (doubtful := doubtful + 1) <= _MAX_FILES_WARNED_OF:
            log.warning("%s", warning)
    if doubtful > _MAX_FILES_WARNED_OF:
        log.warning("%s more files have no Arabic, or garbled Arabic", f"{doubtful - _MAX_FILES_WARNED_OF:,}")


def file_states(paths: Iterable[str], least_bytes: int) -> list[tuple[object, ...]] | None:
    """Return a value that changes whenever one of the files does.

    Return None if they hold under `least_bytes`, or if a change could pass unseen, as on standard input.
    """
    states: list[tuple[object, ...]] = []
    size = 0
    for name in paths:
        path = Path(name).expanduser()
        for file in sorted(each for each in path.rglob("*") if not each.is_dir()) if path.is_dir() else [path]:
            if name == "-" or not os.path.isfile(file):
                return None
            state = file.stat()
            if abs(time.time() - state.st_ctime) < _SETTLED_SECONDS:
                return None
            states.append(
                (name, str(file.resolve()), state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns)
            )
            size += state.st_size
    return states if size >= least_bytes else None


def _suffix(file: Path) -> str:
    return Path(plain_name(file.name)).suffix.lower()


def _files(name: str, skipped: Counter[str], notes: Counter[str]) -> Iterator[Path | None]:
    path = Path(name).expanduser()
    if name == "-":
        yield None
    elif path.is_dir():
        texts: set[str] = set()
        for file in sorted(path.rglob("*"), key=lambda file: file.parts):
            if file.is_dir() or any(part.startswith(".") for part in file.relative_to(path).parts):
                continue
            plain = plain_name(str(file))
            if _suffix(file) not in _SUFFIXES:
                skipped[f"files: not {', '.join(_SUFFIXES)}"] += 1
            elif plain in texts:
                skipped["files: a compressed copy of the file beside them"] += 1
            else:
                texts.add(plain)
                yield file
    elif not path.exists():
        raise InputError(f"there is no text file or folder {name}")
    elif _suffix(path) in _NOT_PLAIN_TEXT:
        raise InputError(f"{name} is not plain text, CSV or JSONL: save it as one of these")
    else:
        yield path


def _texts(
    lines: Iterator[str], name: str, suffix: str, column: str | None, skipped: Counter[str], notes: Counter[str]
) -> Iterator[str]:
    if suffix not in (*_TABLES, *_JSONL):
        if column is None:
            return lines
        first = next((line for line in lines if line.strip()), "")
        lines, suffix = chain([first], lines), ".jsonl" if first.lstrip().startswith("{") else ".csv"
    if suffix in _JSONL:
        return jsonl_column(lines, name, column, skipped)
    return csv_column(lines, name, column, skipped, notes)

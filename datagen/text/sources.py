"""Streams clean lines from files, folders, standard input or the bundled prose."""

import logging
import os
import re
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from itertools import chain, islice
from pathlib import Path

from datagen.arabic.mojibake import ArabicCheck
from datagen.arabic.normalise import clean_line
from datagen.arabic.stored_order import in_logical_order, is_plainly_visual, order_evidence
from datagen.core.errors import InputError, suggest
from datagen.core.files.compression import open_decompressed, plain_name, plain_suffix
from datagen.core.files.decoding import decode_lines
from datagen.core.files.tables import column_key, csv_rows, jsonl_rows
from datagen.core.wording import counted

PROSE = Path(__file__).with_name("prose")
_TABLES, _JSONL = (".csv", ".tsv"), (".jsonl", ".ndjson")
_SUFFIXES = (".txt", ".md", *_TABLES, *_JSONL)
_NOT_PLAIN_TEXT = (".json", ".xml", ".html", ".htm", ".rtf", ".pdf", ".doc", ".docx", ".xls", ".xlsx")
_MAX_FILES_WARNED_OF = 3
_COLUMN_NAME = re.compile("[A-Za-z_]+(?:[- ][A-Za-z_]+)?")  # any other lone first cell may be text, and is not dropped
_SURVEYED_LINES, _SURVEYED_CHARACTERS = 200, 5_000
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
    wraps: bool = False,
    clean: Callable[[str], str] = clean_line,
) -> Iterator[str]:
    """Yield the non-empty lines of each path, in logical order and cleaned. `-` is standard input.

    `skipped` counts what is left out, and `notes` what is changed or guessed. `wraps` is as for `decode_lines`.
    """
    notes, doubtful = Counter() if notes is None else notes, 0
    for file in (file for path in paths for file in _files(path, skipped)):
        name, check = str(file) if file else "standard input", ArabicCheck()
        with (
            file.open("rb") if file else nullcontext(sys.stdin.buffer) as stored,
            open_decompressed(stored, name) as stream,
        ):
            decoded = decode_lines(stream, name, encoding, has_encoding_option=has_encoding_option, wraps=wraps)
            texts = _texts(decoded, name, plain_suffix(file) if file else "", column, skipped, notes)
            # Mojibake holds characters that `splitlines` takes for line ends, so it is looked for first.
            texts = check.sound_texts(texts, skipped)
            lines = in_logical_order((line for text in texts for line in text.splitlines()), notes)
            first_lines = list(islice(lines, _SURVEYED_LINES))
            _refuse_if_backwards(first_lines, name)
            for line in chain(first_lines, lines):
                if "\ufffd" in line:
                    skipped["lines with U+FFFD, the trace of a lost character"] += 1
                elif cleaned := clean(line):
                    yield cleaned
        if (warning := check.warning(name)) and (doubtful := doubtful + 1) <= _MAX_FILES_WARNED_OF:
            log.warning("%s", warning)
    if doubtful > _MAX_FILES_WARNED_OF:
        log.warning("no Arabic letter in %s", counted(doubtful - _MAX_FILES_WARNED_OF, "more file"))


def prose_lines() -> list[str]:
    """Return the lines of the bundled prose, which are stored clean."""
    return [line for file in sorted(PROSE.glob("*.txt")) for line in file.read_text("utf-8").splitlines() if line]


def _refuse_if_backwards(lines: list[str], name: str) -> None:
    """Refuse base letters in visual order. They can't be turned round safely, since لا may have been one character."""
    if is_plainly_visual(*order_evidence(" ".join(lines)[:_SURVEYED_CHARACTERS])):
        raise InputError(
            f"{name} is stored backwards, in visual order: its words begin as words can only end. "
            "Get the text again from its origin, in logical order"
        )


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


def _files(name: str, skipped: Counter[str]) -> Iterator[Path | None]:
    path = Path(name).expanduser()
    if name == "-":
        yield None
    elif path.is_dir():
        texts: set[str] = set()
        for file in sorted(path.rglob("*"), key=lambda file: file.parts):
            if file.is_dir() or any(part.startswith(".") for part in file.relative_to(path).parts):
                continue
            plain = plain_name(str(file))
            if plain_suffix(file) not in _SUFFIXES:
                skipped[f"files other than {', '.join(_SUFFIXES)}"] += 1
            elif plain in texts:
                skipped["files beside an uncompressed copy"] += 1
            else:
                texts.add(plain)
                yield file
    elif not path.exists():
        raise InputError(f"there is no text file or folder {name}")
    elif plain_suffix(path) in _NOT_PLAIN_TEXT:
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
        return _jsonl_column(lines, name, column, skipped)
    return _csv_column(lines, name, column, skipped, notes)


def _csv_column(
    lines: Iterator[str], name: str, column: str | None, skipped: Counter[str], notes: Counter[str]
) -> Iterator[str]:
    header, rows = csv_rows(lines, name, [column or "text"], notes)
    if column is None and len(header) == 1 and not _COLUMN_NAME.fullmatch(header[0]):
        raise InputError(
            f"{name} seems to have no header: add a first line `text`, name its --column, or rename it to .txt"
        )
    key = column_key(column or (header[0] if len(header) == 1 else "text"))
    if key not in header:
        raise InputError(f"{name} has no column {key!r}; name one with --column. {suggest(key, header)}")
    position = header.index(key)
    for row in rows:
        if not row[position].strip():
            skipped["rows with no text in the column"] += 1
        yield row[position]


def _jsonl_column(lines: Iterator[str], name: str, column: str | None, skipped: Counter[str]) -> Iterator[str]:
    column = column or "text"
    seen: dict[str, None] = {}
    for row in jsonl_rows(lines, name):
        if column not in seen:
            seen.update(dict.fromkeys(row))
        value = row.get(column)
        if isinstance(value, str | int | float) and not isinstance(value, bool) and str(value).strip():
            yield str(value)
        else:
            skipped["rows with no text in the column"] += 1
    if seen and column not in seen:
        raise InputError(f"{name} has no field {column!r}; name one with --column. {suggest(column, seen)}")

"""Finding and decoding Markdown files."""

import logging
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path

import regex

from datagen.arabic.mojibake import ArabicCheck
from datagen.core.errors import InputError
from datagen.core.files.compression import open_decompressed, plain_name
from datagen.core.files.decoding import decode_lines
from datagen.core.limits import MAX_MARKUP_CHARACTERS

_SUFFIXES = (".md", ".markdown", ".mdown", ".mkd", ".mmd")
_OTHER_FORMATS = (".json", ".jsonl", ".csv", ".tsv", ".xml", ".rtf", ".pdf", ".doc", ".docx", ".odt", ".xls", ".xlsx")
_MAX_FILES_WARNED_OF = 3

log = logging.getLogger("datagen")


def read_files(paths: Iterable[str], encoding: str | None, skipped: Counter[str]) -> Iterator[tuple[str, str]]:
    """Yield each file's name and text. `-` is standard input."""
    doubtful = 0
    for file in (file for path in paths for file in _files(path, skipped)):
        name, check, lines, size = str(file) if file else "standard input", ArabicCheck(), [], 0
        with (
            file.open("rb") if file else nullcontext(sys.stdin.buffer) as stored,
            open_decompressed(stored, name) as stream,
        ):
            for line in decode_lines(stream, name, encoding):
                if (size := size + len(line)) > MAX_MARKUP_CHARACTERS:
                    raise InputError(f"{name} is past the limit of {MAX_MARKUP_CHARACTERS:,} characters: split it")
                lines.append(check.add(line))
        if (warning := check.warning(name)) and (doubtful := doubtful + 1) <= _MAX_FILES_WARNED_OF:
            log.warning("%s", warning)
        yield name, "".join(lines)
    if doubtful > _MAX_FILES_WARNED_OF:
        log.warning("%s more files have no Arabic, or garbled Arabic", f"{doubtful - _MAX_FILES_WARNED_OF:,}")


def _suffix(file: Path) -> str:
    return Path(plain_name(file.name)).suffix.lower()


def _in_order(file: Path) -> list[list[str | int]]:
    """Chapter 2 comes before chapter 10."""
    pieces = (regex.split(r"(\d+)", part) for part in file.parts)
    return [[int(piece) if at % 2 else piece for at, piece in enumerate(part)] for part in pieces]


def _files(name: str, skipped: Counter[str]) -> Iterator[Path | None]:
    path = Path(name).expanduser()
    if name == "-":
        yield None
    elif name and path.is_dir():
        for file in sorted(sorted(path.rglob("*")), key=_in_order):
            if file.is_dir() or any(part.startswith(".") for part in file.relative_to(path).parts):
                continue
            if _suffix(file) in _SUFFIXES:
                yield file
            else:
                skipped["files: not Markdown"] += 1
    elif not name or not path.exists():
        raise InputError(f"there is no Markdown file or folder {name!r}")
    elif _suffix(path) in _OTHER_FORMATS:
        raise InputError(f"{name} is not Markdown: save it as a .md file")
    else:
        yield path

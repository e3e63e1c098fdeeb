"""Finds and decodes the Markdown and HTML files of `--markup`."""

import logging
import os
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from natsort import natsorted

from datagen.arabic.mojibake import ArabicCheck
from datagen.core.errors import InputError
from datagen.core.files.compression import open_decompressed, plain_suffix
from datagen.core.files.decoding import decode
from datagen.core.files.images import is_image
from datagen.core.limits import MAX_DOCUMENT_BYTES, MAX_MARKUP_CHARACTERS
from datagen.core.wording import counted

DATA_URL = re.compile(r"(data:image/[\w.+-]{1,20};base64,)([\w+/=%]{20,}+)", re.ASCII)
_HTML_SUFFIXES = (".html", ".htm", ".xhtml")
_SUFFIXES = (".md", ".markdown", ".mdown", ".mkd", ".mmd", *_HTML_SUFFIXES)
_OTHER_FORMATS = (".json", ".jsonl", ".csv", ".tsv", ".xml", ".rtf", ".pdf", ".doc", ".docx", ".odt", ".xls", ".xlsx")
_MAX_FILES_WARNED_OF = 3

log = logging.getLogger("datagen")


class MarkupFile(NamedTuple):
    """The text of a Markdown or HTML file, and where its pictures are looked for."""

    name: str
    text: str
    is_html: bool = False
    folder: Path | None = None  # that the addresses of its pictures start from
    root: Path | None = None  # that its pictures must be inside: the folder that the user named, or else its own
    values: list[str] | None = None  # for the tokens in its text, if `placeholders` filled it in

    @property
    def short_name(self) -> str:
        """Return its path from `root`, which says nothing of where the user keeps it."""
        name = Path(self.name).relative_to(self.root).as_posix() if self.root else self.name
        return os.fsencode(name).decode(errors="replace")


def read_files(paths: Iterable[str], encoding: str | None, skipped: Counter[str]) -> Iterator[MarkupFile]:
    """Yield each file, with those of a folder in natural order. `-` is standard input."""
    doubtful = 0
    for file, root in (found for path in paths for found in _files(path, skipped)):
        name, check = str(file) if file else "standard input", ArabicCheck()
        with (
            file.open("rb") if file else nullcontext(sys.stdin.buffer) as stored,
            open_decompressed(stored, name) as stream,
        ):
            text = decode(stream.read(MAX_DOCUMENT_BYTES + 1), name, encoding)
        printed = DATA_URL.sub("", text)
        if len(printed) > MAX_MARKUP_CHARACTERS:
            raise InputError(f"{name} is past the limit of {MAX_MARKUP_CHARACTERS:,} characters: split it")
        for line in printed.splitlines():
            check.add(line)
        if (warning := check.warning(name)) and (doubtful := doubtful + 1) <= _MAX_FILES_WARNED_OF:
            log.warning("%s", warning)
        is_html = bool(file and plain_suffix(file) in _HTML_SUFFIXES) or text.lstrip()[:14].lower() == "<!doctype html"
        yield MarkupFile(name, text, is_html, file.parent if file else None, root)
    if doubtful > _MAX_FILES_WARNED_OF:
        log.warning("no Arabic letter in %s either", counted(doubtful - _MAX_FILES_WARNED_OF, "more file"))


def _files(name: str, skipped: Counter[str]) -> Iterator[tuple[Path | None, Path | None]]:
    path = Path(name).expanduser()
    if name == "-":
        yield None, None
    elif name and path.is_dir():
        for file in natsorted(sorted(path.rglob("*")), key=lambda file: file.parts):
            if file.is_dir() or any(part.startswith(".") for part in file.relative_to(path).parts):
                continue
            if plain_suffix(file) in _SUFFIXES:
                yield file, path
            elif not is_image(file.name):
                skipped["files: not Markdown or HTML"] += 1
    elif not name or not path.exists():
        raise InputError(f"there is no Markdown or HTML file or folder {name!r}")
    elif plain_suffix(path) in _OTHER_FORMATS:
        raise InputError(f"{name} is not Markdown or HTML: save it as a .md or .html file")
    else:
        yield path, path.parent

"""A CSV, TSV or JSONL list of images with their texts or classes."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from datagen.convert.classes import our_label
from datagen.convert.entry import Entry
from datagen.convert.images import SUFFIXES
from datagen.convert.rows import JSONL, TABLES, Row, cell, find_listed_image, row_truth
from datagen.convert.source import Source
from datagen.errors import InputError, suggest
from datagen.script.joining import is_arabic_letter
from datagen.tables import csv_rows, jsonl_rows

IMAGE_COLUMNS = ("file_name", "image", "image_path", "filename", "file", "path", "img")
_TEXT_COLUMNS = ("text", "transcription", "ground_truth", "gt", "sentence")
_LABEL_COLUMNS = ("label", "class")
_IMAGE_NAME = rf"[^\t,;|]*?(?:{'|'.join(map(re.escape, SUFFIXES))})"
_ROW_WITHOUT_HEADER = re.compile(rf'"?({_IMAGE_NAME})"?([\t,;| ])(.*)', re.IGNORECASE)
_LINES_SNIFFED = 20


def read(source: Source) -> Iterator[Entry]:
    listed: set[str] = set()
    for name in source.unused(*JSONL, *TABLES, ".txt"):
        if not name.lower().endswith(".gt.txt"):
            with source.reading(name):
                yield from list(_entries(source, name, listed))


def _entries(source: Source, name: str, listed: set[str]) -> Iterator[Entry]:
    rows = list(_rows(source, name))
    columns = list({column: None for row in rows for column in row})
    options = source.options
    image = _column(options.image_column, IMAGE_COLUMNS, columns, name) if rows else None
    if image is None:
        return
    source.used.add(name)
    text = _column(options.text_column, _TEXT_COLUMNS, columns, name)
    label = _column(options.label_column, _LABEL_COLUMNS, columns, name)
    if text is None and label is None:
        raise InputError(f"{name} has no column `text` or `label`: give --text-column, one of {', '.join(columns)}")
    if label and not (text or options.label_column) and _are_transcriptions({cell(row, label) for row in rows}):
        text, label = label, None
    for number, row in enumerate(rows, 1):
        place = f"{name}, row {number}"
        truth = row_truth(row, name, place, text, label)
        found = find_listed_image(source, name, cell(row, image))
        if found is None:
            source.skip(cell(row, image) or place, "listed image that is missing")
        elif found in listed:
            source.skip(found, "image listed again")
        elif "text" in truth or "label" in truth:
            listed.add(found)
            yield Entry(found, {"source": source.title, **truth} if "/" not in name else truth, found)
        else:
            source.skip(found, "empty transcription")


def _are_transcriptions(labels: Iterable[str]) -> bool:
    return any(any(map(is_arabic_letter, label)) and not our_label(label) for label in labels)


def _key(column: str) -> str:
    return "_".join(column.casefold().split())


def _column(chosen: str | None, usual: tuple[str, ...], columns: list[str], name: str) -> str | None:
    if chosen is None:
        return next((column for column in usual if column in columns), None)
    if _key(chosen) not in columns:
        raise InputError(f"{name} has no column {chosen!r}. {suggest(chosen, columns)}")
    return _key(chosen)


def _rows(source: Source, name: str) -> Iterator[Row]:
    if name.lower().endswith(JSONL):
        for row in jsonl_rows(source.lines(name), name):
            yield {_key(column): value for column, value in row.items()}
        return
    plain = name.lower().endswith(".txt")
    if plain:  # most are transcriptions or notes, in any encoding, and none of our business
        with source.open(name) as file:
            start = file.read(4096).replace(b"\0", b"").lower()
        if not any(suffix.encode() in start for suffix in SUFFIXES):
            return
    lines = source.lines(name)
    head = list(islice(lines, _LINES_SNIFFED))
    first = next((line for line in head if line.strip(" \t\n,;")), None)
    if first is None:
        return
    if match := _ROW_WITHOUT_HEADER.match(first):
        yield from _bare_rows(chain(head, lines), match[2], name, quoted=not plain)
        return
    wanted = [source.options.image_column] if source.options.image_column else IMAGE_COLUMNS
    header, rows = csv_rows(chain(head, lines), name, [*wanted, *(column.replace("_", " ") for column in wanted)])
    keys = list(map(_key, header))
    if source.options.image_column or not set(keys).isdisjoint(IMAGE_COLUMNS):
        yield from (dict(zip(keys, row, strict=False)) for row in rows)


def _bare_rows(lines: Iterator[str], delimiter: str, name: str, quoted: bool) -> Iterator[dict[str, str]]:
    """Without a header, a row is an image's name and then its text or class."""
    try:
        rows = csv.reader(lines, delimiter=delimiter) if quoted else (line.split(delimiter, 1) for line in lines)
        for number, row in enumerate(rows, 1):
            if any(value.strip() for value in row[2:]):
                raise InputError(f"{name}, row {number} has more than two cells: add a header with `image` and `text`")
            if any(value.strip() for value in row):
                yield dict(zip(("image", "label"), row, strict=False))
    except csv.Error as error:
        raise InputError(f"{name}: {error}") from None

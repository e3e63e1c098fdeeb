"""Read a CSV, TSV or JSONL list of images with their texts or classes."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from datagen.arabic.stored_order import from_visual_order
from datagen.core.errors import InputError
from datagen.core.files.images import SUFFIXES, is_image
from datagen.core.files.tables import csv_rows, jsonl_rows, split_rows
from datagen.formats import EASYOCR_LOGICAL_LABELS
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.options import DIRECTIONS
from datagen.formats.importing.rows import (
    IMAGE_COLUMNS,
    JSONL,
    LABEL_COLUMNS,
    TABLES,
    TEXT_COLUMNS,
    Row,
    are_transcriptions,
    cell,
    choose_column,
    field_name,
    find_listed_image,
    row_truth,
)
from datagen.formats.importing.source import Source

_EASYOCR_TEXT = "words"  # its trainer cuts a row at the first comma, so the text's own are not quoted
_LISTED_SUFFIXES = (*SUFFIXES, ".pdf")
_IMAGE_NAME = rf"[^\t,;|]*?(?:{'|'.join(map(re.escape, _LISTED_SUFFIXES))})"
_ROW_WITHOUT_HEADER = re.compile(rf'"?({_IMAGE_NAME})"?([\t,;| \xa0])(.*)', re.IGNORECASE)
_JSON_OBJECT = re.compile(r"""\[?\s*\{\s*(["'])\w+\1\s*:""")
_DOUBLE_THE_QUOTES = 'If it is part of the text, write "" for it, and put quotes around the cell'
_LINES_SNIFFED = 20
_ROWS_SNIFFED = 200


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each row of each list of images."""
    for name in source.unused(*JSONL, *TABLES, ".txt"):
        if not name.lower().endswith(".gt.txt"):
            with source.reading(name):
                yield from list(_entries(source, name))


def _entries(source: Source, name: str) -> Iterator[Entry]:
    key = posixpath.join(posixpath.dirname(name), EASYOCR_LOGICAL_LABELS)
    if posixpath.basename(name) == "labels.csv" and (source.root / key).is_file():
        source.used.add(key)
        yield from _with_exported_labels(source, name, key)
    else:
        yield from _foreign_entries(source, name)


def _with_exported_labels(source: Source, name: str, key: str) -> Iterator[Entry]:
    """Yield the rows of our own EasyOCR export with the labels that were exported, but for those edited since."""
    exported = {cell(row, "name"): row for row in jsonl_rows(source.lines(key), key)}
    is_visual = any(row.get("stored") != row.get("text") for row in exported.values())
    # Our own quote marks are text, so only a list that another program saved again may have quoting.
    as_written = {line.rstrip("\n") for line in source.lines(name)}
    as_written &= {f"{image},{row.get('stored')}" for image, row in exported.items()}
    unchanged = {line.partition(",")[0] for line in as_written}
    for entry in _foreign_entries(source, name, literal=len(unchanged) == len(exported)):
        image = posixpath.basename(entry.origin)
        row = exported.get(image, {})
        if source.options.text_order != "logical" and "text" in entry.truth:
            entry.text_order = "logical"
            if image in unchanged or entry.truth["text"] == cell(row, "stored"):
                entry.truth["text"] = cell(row, "text")
                if row.get("direction") in DIRECTIONS and isinstance(row.get("levels"), list):
                    entry.truth["direction"], entry.truth["levels"] = row["direction"], row["levels"]
            elif is_visual:
                (entry.truth["text"],) = from_visual_order([entry.truth["text"]], mirrored=False)
        yield entry


def _foreign_entries(source: Source, name: str, literal: bool = False) -> Iterator[Entry]:
    notes: Counter[str] = Counter()
    rows = list(_easyocr_rows(source, name) if literal else _rows(source, name, notes))
    columns = list({column: None for row in rows for column in row})
    options = source.options
    image = choose_column(options.image_column, IMAGE_COLUMNS, columns, name) if rows else None
    if image is None:
        if any(is_image(cell(row, column)) for row in rows[:_ROWS_SNIFFED] for column in row):
            source.skip(name, "list of images with unknown columns (give --image-column and --text-column)")
        return
    source.used.add(name)
    for what, count in notes.items():
        source.note(name, what, count)
    easyocr = (_EASYOCR_TEXT,) if image == "filename" and "label" not in columns else ()
    text = choose_column(options.text_column, TEXT_COLUMNS + easyocr, columns, name)
    label = choose_column(options.label_column, LABEL_COLUMNS, columns, name)
    if text is None and label is None:
        raise InputError(f"{name} has no column `text` or `label`: give --text-column, one of {', '.join(columns)}")
    if label and not (text or options.label_column) and are_transcriptions({cell(row, label) for row in rows}):
        text, label = label, None
    for entry in _listed(source, name, rows, image, text, label):
        entry.text_order = "either" if text == _EASYOCR_TEXT and image == "filename" else None
        yield entry


def _easyocr_rows(source: Source, name: str) -> Iterator[Row]:
    cells = (line.partition(",") for line in source.lines(name) if line.strip())
    return ({"filename": image, _EASYOCR_TEXT: text} for image, _, text in cells if image != "filename")


def _listed(
    source: Source, name: str, rows: Iterable[Row], image: str, text: str | None, label: str | None
) -> Iterator[Entry]:
    """Yield an entry for each row of the list `name`. The last three arguments name its columns."""
    listed: dict[str, tuple[str, str]] = {}
    for number, row in enumerate(rows, 1):
        place, reference = f"{name}, row {number}", cell(row, image)
        truth = row_truth(row, name, place, text, label)
        found = find_listed_image(source, name, reference)
        origin, given = found or reference, (cell(row, text), cell(row, label))
        if any(_ROW_WITHOUT_HEADER.match(line) for value in given for line in value.split("\n")[1:]):
            raise InputError(f"{place}: a quote mark joins the rows below to this one. {_DOUBLE_THE_QUOTES}")
        if found is None and (source.needs_images or not reference):
            source.skip(reference or place, "listed image that is missing")
        elif origin in listed and any(given) and listed[origin] != given:
            raise InputError(f"{place} lists {origin} again, with another text or class: keep one of the rows")
        elif origin in listed:
            source.skip(origin, "image listed again")
        elif _JSON_OBJECT.match(truth.get("text") or truth.get("label", "")):
            source.skip(origin, "row that holds JSON in place of a transcription")
        elif "text" in truth or "label" in truth:
            listed[origin] = given
            yield Entry(origin, {"source": source.title, **truth} if "/" not in name else truth, found, truth_file=name)
        else:
            source.skip(origin, "empty transcription")


def _rows(source: Source, name: str, notes: Counter[str]) -> Iterator[Row]:
    if name.lower().endswith(JSONL):
        for row in jsonl_rows(source.lines(name), name):
            yield {field_name(column): value for column, value in row.items()}
        return
    plain = name.lower().endswith(".txt")
    if plain:  # most are transcriptions or notes, in any encoding, and none of our business
        start = source.head(name)[:4096].lower()
        if not any(suffix.encode() in start for suffix in _LISTED_SUFFIXES):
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
    spellings = [*wanted, *(column.replace("_", " ") for column in wanted)]
    header, rows = csv_rows(chain(head, lines), name, spellings, notes, open_ended=(_EASYOCR_TEXT,))
    keys = list(map(field_name, header))
    if source.options.image_column or not set(keys).isdisjoint(IMAGE_COLUMNS):
        named = max(at for at, key in enumerate(keys) if key) + 1
        for cells in rows:
            if any(map(str.strip, cells[named:])):
                if keys[named - 1] in (*TEXT_COLUMNS, *LABEL_COLUMNS, field_name(source.options.text_column or "")):
                    raise InputError(
                        f"{name}: the row of {cells[0][:80]} goes on past the last named column. Put quotes around "
                        "a text that holds the delimiter, or name that column"
                    )
                notes["rows with cells beyond the named columns, passed over"] += 1
            yield dict(zip(keys, cells, strict=False))
    elif not plain:  # enough of it to tell whether it lists images
        yield from ({"": value.strip('"')} for line in head[1:3] for value in re.split(r"[\t,;|\n]", line))


def _bare_rows(lines: Iterator[str], delimiter: str, name: str, quoted: bool) -> Iterator[Row]:
    """Without a header, a row is an image's name and then its text or class."""
    if delimiter in " \xa0":
        lines, delimiter = (line.replace("\xa0", " ") for line in lines), " "
    if quoted:
        rows = split_rows(lines, name, delimiter, 2, open_ended=delimiter == " ")
    else:
        rows = (line.split(delimiter, 1) for line in lines if line.strip())
    return (dict(zip(("image", "label"), row, strict=False)) for row in rows)

"""Taking one column of text from a CSV or JSONL file."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import orjson

from datagen.errors import InputError, suggest
from datagen.limits import MAX_LINE_CHARACTERS

_DELIMITERS = ",;\t|"
_LINES_BEFORE_HEADER = 20


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()


def csv_rows(lines: Iterator[str], name: str, wanted: Sequence[str]) -> tuple[list[str], Iterator[list[str]]]:
    """Return a table's header, in lower case, and the rows below it.

    The header is the first row with a cell in `wanted`, so titles above it are passed over, and the
    delimiter is the one that cuts it into most cells. With no such row it is the first.
    """
    csv.field_size_limit(MAX_LINE_CHARACTERS)
    head = list(islice(lines, _LINES_BEFORE_HEADER))
    keys = set(map(_key, wanted))
    candidates: list[tuple[bool, int, int, int, str, list[str]]] = []
    for number, line in enumerate(head):
        for delimiter in _DELIMITERS:
            cells = [_key(cell) for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
            if any(cells):
                candidates.append((keys.isdisjoint(cells), number, -len(cells), len(candidates), delimiter, cells))
    if not candidates:
        raise InputError(f"{name} is empty")
    _, number, _, _, delimiter, header = min(candidates)
    # One column has no delimiter, and its commas are the text's own.
    delimiter = delimiter if len(header) > 1 else "\x1f"
    return header, _rows(chain(head[number + 1 :], lines), delimiter, header, name, number + 1)


def _rows(lines: Iterator[str], delimiter: str, header: list[str], name: str, above: int) -> Iterator[list[str]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any(cell.strip() for cell in row[len(header) :]):
                raise csv.Error(
                    f"{len(row)} cells under a header of {len(header)}; quote cells that hold {delimiter!r}"
                )
            if any(cell.strip() for cell in row) and list(map(_key, row)) != header:
                yield row + [""] * (len(header) - len(row))
    except csv.Error as error:
        raise InputError(f"{name}, line {above + reader.line_num}: {error}") from None


def csv_column(lines: Iterator[str], name: str, column: str | None, skipped: Counter[str]) -> Iterator[str]:
    header, rows = csv_rows(lines, name, [column or "text"])
    if column is None and len(header) == 1 and header != ["text"] and not header[0].isascii():
        raise InputError(f"{name} seems to have no header: add a first line `text`, or rename it to .txt")
    key = _key(column or (header[0] if len(header) == 1 else "text"))
    if key not in header:
        raise InputError(f"{name} has no column {key!r}; name one with --column. {suggest(key, header)}")
    position = header.index(key)
    for row in rows:
        if not row[position].strip():
            skipped["rows: no text in the column"] += 1
        yield row[position]


def jsonl_rows(lines: Iterator[str], name: str) -> Iterator[dict]:
    for number, line in enumerate(lines, 1):
        if not line.strip(" \t\n\x1a"):
            continue
        try:
            row = orjson.loads(line)
        except orjson.JSONDecodeError as error:
            raise InputError(f"{name}, line {number}: not JSON ({error.msg})") from None
        if not isinstance(row, dict):
            raise InputError(f"{name}, line {number}: each line must be a JSON object")
        yield row


def jsonl_column(lines: Iterator[str], name: str, column: str | None, skipped: Counter[str]) -> Iterator[str]:
    column = column or "text"
    seen: dict[str, None] = {}
    for row in jsonl_rows(lines, name):
        if column not in seen:
            seen.update(dict.fromkeys(row))
        value = row.get(column)
        if isinstance(value, str | int | float) and not isinstance(value, bool) and str(value).strip():
            yield str(value)
        else:
            skipped["rows: no text in the column"] += 1
    if seen and column not in seen:
        raise InputError(f"{name} has no field {column!r}; name one with --column. {suggest(column, seen)}")

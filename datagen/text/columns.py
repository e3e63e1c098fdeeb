"""Taking one column of text from a CSV or JSONL file."""

from collections import Counter
from collections.abc import Iterator

from datagen.core.errors import InputError, suggest
from datagen.core.files.tables import column_key, csv_rows, jsonl_rows


def csv_column(
    lines: Iterator[str], name: str, column: str | None, skipped: Counter[str], notes: Counter[str]
) -> Iterator[str]:
    header, rows = csv_rows(lines, name, [column or "text"], notes)
    if column is None and len(header) == 1 and header != ["text"] and not header[0].isascii():
        raise InputError(f"{name} seems to have no header: add a first line `text`, or rename it to .txt")
    key = column_key(column or (header[0] if len(header) == 1 else "text"))
    if key not in header:
        raise InputError(f"{name} has no column {key!r}; name one with --column. {suggest(key, header)}")
    position = header.index(key)
    for row in rows:
        if not row[position].strip():
            skipped["rows: no text in the column"] += 1
        yield row[position]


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

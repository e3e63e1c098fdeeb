"""The rows of a CSV, TSV or JSONL file, for corpora, importers and predictions alike."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import orjson

from datagen.core.errors import InputError
from datagen.core.files.quoting import RowReader, split_line

_DELIMITERS = ",;\t|"
_NO_DELIMITER = "\x1f"
_LINES_BEFORE_HEADER = 20
_MAX_MISSING_CELLS = 1_000


def column_key(name: str) -> str:
    return " ".join(name.split()).casefold()


def csv_rows(
    lines: Iterator[str],
    name: str,
    wanted: Sequence[str],
    notes: Counter[str] | None = None,
    *,
    open_ended: Collection[str] = (),
) -> tuple[list[str], Iterator[list[str]]]:
    """Return a table's header, in lower case, and the rows below it. `notes` counts what is guessed or passed over.

    The header is the first row with a cell in `wanted`, so titles above it are passed over, and the
    delimiter is the one that cuts it into most cells. With no such row it is the first.
    A last column that is named in `open_ended` may hold the delimiter unquoted.
    """
    head = list(islice(lines, _LINES_BEFORE_HEADER))
    number, delimiter, header = _find_header(head, name, wanted)
    notes = Counter() if notes is None else notes

    def rows() -> Iterator[list[str]]:
        if titles := sum(bool(line.strip(f" \n{_DELIMITERS}")) for line in head[:number]):
            notes["lines: above a table's header, passed over"] += titles
        reader = RowReader(
            chain(head[number + 1 :], lines),
            name,
            delimiter,
            len(header),
            notes,
            open_ended=header[-1] in open_ended or len(header) == 1,
            lines_above=number + 1,
            quoted_header=head[number].lstrip(" ").startswith('"') and head[number].rstrip().endswith('"'),
        )
        for line, cells, _ in reader:
            if not "".join(cells).strip():
                continue
            missing = len(header) - len(cells)
            if missing > _MAX_MISSING_CELLS or (missing < 0 and "".join(cells[missing:]).strip()):
                raise InputError(
                    f"{name}, line {line}: {len(cells)} cells under a header of {len(header)}; quote cells that hold "
                    f"{delimiter!r}, and double the quote marks in them"
                )
            if column_key(cells[0]) == header[0] and list(map(column_key, cells)) == header:
                notes["rows: repeat the header, passed over"] += 1
            else:
                yield cells + [""] * missing

    return header, rows()


def _find_header(head: Sequence[str], name: str, wanted: Sequence[str]) -> tuple[int, str, list[str]]:
    keys = set(map(column_key, wanted))
    best: tuple[tuple[bool, int, int], str, list[str]] | None = None
    for number, line in enumerate(head):
        for delimiter in _DELIMITERS:
            cells = list(map(column_key, split_line(line, delimiter)))
            rank = keys.isdisjoint(cells), number, -len(cells)
            if any(cells) and (best is None or rank < best[0]):
                best = rank, delimiter, cells
        if best and not best[0][0]:
            break
    if best is None:
        raise InputError(f"{name} is empty")
    (_, number, _), delimiter, header = best
    if len(header) == 1:  # one column has no delimiter, and its commas are the text's own
        delimiter = "\t" if ".tsv" in name.lower() else _NO_DELIMITER
    return number, delimiter, header


def split_rows(
    lines: Iterable[str],
    name: str,
    delimiter: str,
    width: int,
    notes: Counter[str] | None = None,
    *,
    open_ended: bool = False,
) -> Iterator[list[str]]:
    """Yield the cells of each row of a table without a header, which should have `width` columns.

    With `open_ended`, the last may hold the delimiter unquoted.
    """
    reader = RowReader(lines, name, delimiter, width, Counter() if notes is None else notes, open_ended=open_ended)
    return (row.cells for row in reader)


def jsonl_rows(lines: Iterator[str], name: str) -> Iterator[dict[str, Any]]:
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

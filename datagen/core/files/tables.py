"""Read the rows of a CSV, TSV or JSONL file, for corpora, imports and predictions alike."""

import csv
import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import orjson

from datagen.core.errors import InputError
from datagen.core.limits import MAX_LINE_CHARACTERS

_DELIMITERS = "\t;|,"  # a header that holds several is cut at the first of these
_LINES_BEFORE_HEADER = 20
_LINES_JUDGED = 1_000
_MAX_MISSING_CELLS = 1_000
_QUOTED_CELL = re.compile(r'"((?>(?:[^"]++|"")*))"')

csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))  # its own would refuse a long article


def column_key(name: str) -> str:
    """Return a column's name in the form in which names are compared: lower case, with single spaces."""
    return " ".join(name.split()).casefold()


def sniff_delimiter(line: str) -> str:
    """Return the delimiter between the cells of a line. For a single cell it is the tab, which text seldom holds."""
    sniffer = csv.Sniffer()
    sniffer.preferred = list(_DELIMITERS)
    try:
        return sniffer.sniff(line[:1_000], _DELIMITERS).delimiter
    except csv.Error:
        return "\t"


def line_cells(line: str, delimiter: str) -> list[str]:
    """Return the cells of one line that stands alone, such as a header or a title."""
    return next(csv.reader([line.replace("\r", "")], delimiter=delimiter, skipinitialspace=True))


def csv_rows(
    lines: Iterator[str],
    name: str,
    wanted: Sequence[str],
    notes: Counter[str] | None = None,
    *,
    open_ended: Collection[str] = (),
) -> tuple[list[str], Iterator[list[str]]]:
    """Return a table's header, as column keys, and the rows below it that are not empty.

    The header is the first row with a cell in `wanted`, or else the first row. `notes` counts the titles above it and
    its repetitions, which are passed over. A last column that is named in `open_ended` may hold the delimiter unquoted.
    """
    notes = Counter() if notes is None else notes
    head = list(islice(lines, _LINES_BEFORE_HEADER))
    filled = {number: line for number, line in enumerate(head) if line.strip(f' \n"{_DELIMITERS}')}
    if not filled:
        raise InputError(f"{name} is empty")
    keys = set(map(column_key, wanted))
    number = next((number for number, line in filled.items() if keys & set(_header(line))), min(filled))
    header, delimiter = _header(head[number]), sniff_delimiter(head[number])

    def rows() -> Iterator[list[str]]:
        if titles := list(filled).index(number):
            notes["lines: above a table's header, passed over"] += titles
        table = chain(head[number:], lines)
        is_open_ended = header[-1] in open_ended
        below = split_rows(table, name, delimiter, len(header), open_ended=is_open_ended, lines_above=number)
        for cells in islice(below, 1, None):
            if column_key(cells[0]) == header[0] and list(map(column_key, cells)) == header:
                notes["rows: repeat the header, passed over"] += 1
            else:
                yield cells

    return header, rows()


def _header(line: str) -> list[str]:
    return list(map(column_key, line_cells(line, sniff_delimiter(line))))


def split_rows(
    lines: Iterable[str], name: str, delimiter: str, width: int, *, open_ended: bool = False, lines_above: int = 0
) -> Iterator[list[str]]:
    """Yield each row that is not empty as `width` cells. With `open_ended`, the last may hold the delimiter unquoted.

    A CSV file must quote as RFC 4180 says. TSV files and open-ended lists are written with or without quoting.
    """
    lines = iter(lines)
    sample: list[str] = []

    def until_a_quote() -> Iterator[str]:
        for line in lines:
            if '"' in line:
                sample.extend([line, *islice(lines, _LINES_JUDGED)])
                return
            yield line

    def rows(part: Iterable[str], literal: bool) -> Iterator[list[str]]:
        nonlocal lines_above
        reader = csv.reader(
            part,
            delimiter=delimiter,
            quoting=csv.QUOTE_NONE if literal else csv.QUOTE_MINIMAL,
            skipinitialspace=not open_ended,
            strict=True,
        )
        start = lines_above
        try:
            for cells in reader:
                if open_ended:
                    cells[width - 1 :] = [delimiter.join(cells[width - 1 :])]
                if len(cells) < width - _MAX_MISSING_CELLS or "".join(cells[width:]).strip(" \x1a"):
                    raise csv.Error(f"{len(cells):,} cells where the table has {width:,}")
                if "".join(cells).strip(" \t\n\x1a"):
                    yield [cell.lstrip(" ") for cell in cells[:width]] + [""] * (width - len(cells))
                lines_above = start + reader.line_num
        except csv.Error as error:
            raise InputError(
                f"{name}, line {lines_above + 1}: {error}. Put quotes around each cell that holds {delimiter!r} or "
                "a quote mark, and double the quote marks inside it"
            ) from None

    yield from rows(until_a_quote(), True)
    is_optional = open_ended or (delimiter == "\t" and (width > 1 or ".csv" not in name.lower()))
    yield from rows(chain(sample, lines), is_optional and not _is_quoted(sample, delimiter, width, open_ended))


def _is_quoted(lines: Sequence[str], delimiter: str, width: int, open_ended: bool) -> bool:
    """Return whether the quote marks in these lines are a writer's quoting, rather than part of the text."""
    splits = width - 1 if open_ended else -1
    rows = [[cell.strip() for cell in line.split(delimiter, splits)] for line in lines if '"' in line]
    cells = [cell for row in rows for cell in row if '"' in cell]
    quoted = [match[1] for match in map(_QUOTED_CELL.fullmatch, cells) if match]
    # A row of another length has a cell that holds a line break or the delimiter.
    if any('""' in text for text in quoted) or any(len(row) < width or any(row[width:]) for row in rows):
        return True
    if len(quoted) < len(cells):  # a writer would have quoted the cells that hold the other marks
        return False
    # Excel quotes cells with a comma, even between tabs; R and others quote all text.
    return any("," in text for text in quoted) or len(quoted) > max(1, len(lines) / 2)


def jsonl_rows(lines: Iterator[str], name: str, *, numbers_as_text: bool = False) -> Iterator[dict[str, Any]]:
    """Yield the JSON object on each line that is not empty. With `numbers_as_text`, 12.50 is "12.50" and NaN None."""
    as_text = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: None)
    for number, line in enumerate(lines, 1):
        if not line.strip(" \t\n\x1a"):
            continue
        try:
            row = as_text.decode(line) if numbers_as_text else orjson.loads(line)
        except json.JSONDecodeError as error:
            raise InputError(f"{name}, line {number}: not JSON ({error.msg})") from None
        except RecursionError:
            raise InputError(f"{name}, line {number}: nested too deeply") from None
        if not isinstance(row, dict):
            raise InputError(f"{name}, line {number}: each line must be a JSON object")
        yield row

"""Markdown and CSV in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from bench.reporting.tables import Table
from datagen.core.console import show_controls

_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]|~$@#!]|(?<!\w)_|_(?!\w)")
_BREAKS = re.compile(r"[\t-\r\x85\u2028\u2029]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t")


def one_line(text: str) -> str:
    return show_controls(_BREAKS.sub(" ", text))


def escape_markdown(text: str) -> str:
    text = _MARKDOWN_SIGNS.sub(r"\\\g<0>", one_line(text))
    return re.sub(r"<(?!\d)", "&lt;", text.replace("&", "&amp;"))


def markdown_table(table: Table) -> str:
    """Return a table that also lines up as plain text."""
    rows = [[escape_markdown(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * (width - 1) + ("-" if at < table.left else ":") for at, width in enumerate(widths)])
    padded = (
        (cell.ljust(widths[at]) if at < table.left else cell.rjust(widths[at]) for at, cell in enumerate(row))
        for row in rows
    )
    return "\n".join(f"| {' | '.join(row)} |" for row in padded)


def encode_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(header)
    for row in rows:
        cells = (show_controls(x) if isinstance(x, str) else x for x in row)
        writer.writerow(f"'{x}" if isinstance(x, str) and x.startswith(_FORMULA_STARTS) else x for x in cells)
    return file.getvalue().encode()

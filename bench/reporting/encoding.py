"""Writes HTML, Markdown and CSV in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from tabulate import tabulate

from bench.reporting.tables import ReportTable
from bench.results.wording import one_line
from datagen.core.console import show_controls

_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]|~$@#!]|(?<!\w)_|_(?!\w)")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t")
_TEMPLATES = Environment(
    loader=PackageLoader("bench.reporting", "pages"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["one_line"] = one_line


def fill(template: str, **values: object) -> str:
    """Return one of the templates in `pages/`, filled in."""
    return show_controls(_TEMPLATES.get_template(template).render(values))


def escape_markdown(text: str) -> str:
    """Return the text on one line, with whatever Markdown would take for markup escaped."""
    text = _MARKDOWN_SIGNS.sub(r"\\\g<0>", one_line(text))
    return re.sub(r"<(?!\d)", "&lt;", text.replace("&", "&amp;"))


def markdown_table(table: ReportTable) -> str:
    """Return a table that also lines up as plain text."""
    rows = [[escape_markdown(cell) for cell in row] for row in (table.header, *table.rows)]
    alignments = ["left" if column < table.left else "right" for column in range(len(table.header))]
    return tabulate(rows[1:], rows[0], tablefmt="pipe", colalign=alignments, disable_numparse=True)


def encode_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Return a CSV file. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(header)
    for row in rows:
        cells = (show_controls(x) if isinstance(x, str) else x for x in row)
        writer.writerow(f"'{x}" if isinstance(x, str) and x.startswith(_FORMULA_STARTS) else x for x in cells)
    return file.getvalue().encode()

"""Read a page from a JSON file with `image`, and `lines` that each have a `bbox` and a `text`."""

from collections import Counter
from collections.abc import Iterator

import orjson

from datagen.core.boxes import corners
from datagen.core.errors import InputError
from datagen.formats.foreign_page import ForeignLine, ForeignPage, TextRegion
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.pages import page_entry
from datagen.formats.importing.rows import Row, cell
from datagen.formats.importing.source import Source
from datagen.formats.importing.xml_documents import numbers


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each JSON file of line boxes."""
    for name in source.unused(".json"):
        with source.reading(name):
            head = source.head(name)
            if b'"lines"' not in head or b'"bbox"' not in head:
                continue
            try:
                page = orjson.loads(source.text(name))
            except orjson.JSONDecodeError as error:
                raise InputError(f"{name} is not valid JSON: {error}") from None
            if isinstance(page, dict) and isinstance(page.get("lines"), list):
                source.used.add(name)
                lines = [_line(line, f"{name}, line box {number}") for number, line in enumerate(page["lines"], 1)]
                size = numbers(f"{cell(page, 'width')} {cell(page, 'height')}", name)
                regions = [TextRegion("paragraph", [], lines)]
                yield from page_entry(source, name, ForeignPage(regions, size, cell(page, "image")), Counter())


def _line(line: Row, place: str) -> ForeignLine:
    box = line.get("bbox") if isinstance(line, dict) else None
    values = numbers(" ".join(map(str, box)), place) if isinstance(box, list) else []
    if len(values) != 4 or values[2] < values[0] or values[3] < values[1]:
        raise InputError(f"{place}: `bbox` must be [x0, y0, x1, y1]")
    return ForeignLine(cell(line, "text"), corners(values))

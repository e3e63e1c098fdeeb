"""Read a page with a line reader, and return its lines or its Markdown."""

import re
from itertools import pairwise
from typing import cast

import numpy as np

from baselines.layout import TextLine
from baselines.layout.blocks import FoundBlock, FoundTable
from baselines.layout.verse import FacingColumns, half_lines
from baselines.page.blots import is_blot, read_lone_digit
from baselines.page.line_reader import LineReader, memoised
from baselines.page.paragraphs import (
    NUMBERED,
    BodyMetrics,
    group_lines,
    mark_heads_and_notes,
    rank_headings,
    without_bullet,
)
from baselines.page.regions import PagePart, ReadLine, ReadRegion, table_parts
from baselines.page.upright import UprightPage, upright_page
from datagen.arabic.normalise import strip_marks
from datagen.core.arrays import Grey
from datagen.core.boxes import corners
from datagen.recognizer import Line
from datagen.rendering.page.blocks import Block, Cell, Item, Items, Table, Text, TextType, Verse
from datagen.rendering.page.markdown import to_markdown

_MIN_VERSES = 5
_RHYMING, _NOT_RHYMING = 0.55, 0.3  # shares of the rows; prose rhymes by chance in about a fifth
_SOUNDS = str.maketrans("أإآىیےةۃہک", "ااايييهههك")
_STOP_INSIDE = re.compile(r"\w ?[.۔] +\w")


def read_page(image: Grey, read_line: LineReader) -> list[Line]:
    """Return the lines in reading order, placed in the image as it came, whichever way up that is."""
    view, regions = _read(image, read_line)
    return [_placed(line, view, number, region.type) for number, region in enumerate(regions) for line in region.lines]


def parse_page(image: Grey, read_line: LineReader) -> str:
    """Return the page as Markdown, in reading order."""
    return _markdown_of(_read(image, read_line)[1])


def _read(image: Grey, read_line: LineReader) -> tuple[UprightPage, list[ReadRegion]]:
    read_line = memoised(read_line)
    view = upright_page(image, read_line)
    parts = [part for block in view.blocks for part in _read_block(block, view.size, read_line) if part]
    if parts:
        body = _body_metrics(parts)
        parts = [[line for line in x if not is_blot(line, body)] if isinstance(x, list) else x for x in parts]
    if not (parts := [part for part in parts if part]):
        return view, []
    body = _body_metrics(parts)
    regions = [region for part in parts for region in (group_lines(part, body) if isinstance(part, list) else [part])]
    mark_heads_and_notes(regions, body, view.rules.across)
    rank_headings(regions)
    return view, regions


def _body_metrics(parts: list[PagePart]) -> BodyMetrics:
    """Measure the running text, or all the lines if there is little of it."""
    runs = [part for part in parts if isinstance(part, list)]
    others = [[line] for part in parts if isinstance(part, ReadRegion) for line in part.lines]
    return BodyMetrics.of(runs + others if sum(map(len, runs)) < 5 else runs)


def _read_block(block: FoundBlock, size: float, read_line: LineReader) -> list[PagePart]:
    def read(*lines: TextLine | None) -> list[ReadLine]:
        return [ReadLine(line, text) for line in lines if line and (text := read_line(line.image).text)]

    if isinstance(block, FoundTable):
        return table_parts({place: read(*lines) for place, lines in block.cells.items()}, block.is_boxed)
    if isinstance(block, FacingColumns):
        rows = [read(*row) for row in block.rows]
        if sum(":" in line.text for row in rows for line in row) > 1.5 * len(rows):  # a form's fields
            return [[line] for row in rows for line in row]
        if is_verse([(row[0].text, row[1].text) for row in rows if len(row) == 2], block.is_verse):
            return [ReadRegion("verse", row) if len(row) == 2 else row for row in rows]
        return [part for column in block.columns for part in _read_column(column, size, read_line)]
    return _read_column(block.lines, size, read_line)


def _read_column(lines: list[TextLine], size: float, read_line: LineReader) -> list[PagePart]:
    parts: list[PagePart] = []
    run: list[ReadLine] = []
    for line in lines:
        halves = [ReadLine(half, read_line(half.image).text) for half in half_lines(line, size) or ()]
        if halves and all(len(half.text.split()) > 1 and ":" not in half.text for half in halves):
            parts += [run, ReadRegion("verse", halves)]
            run = []
            continue
        item = without_bullet(line, size)
        reading = read_line((item or line).image)
        if not any(map(str.isalnum, reading.text)):
            reading = read_lone_digit(item or line, read_line) or reading
        if any(map(str.isalnum, reading.text)):
            run.append(ReadLine(item or line, reading.text, item is not None, reading.confidence))
    return [*parts, run]


def _placed(line: ReadLine, view: UprightPage, region: int, region_type: str) -> Line:
    box = view.to_image(np.array(corners(line.found.box)))
    return Line(
        (*box.min(axis=0).tolist(), *box.max(axis=0).tolist()),
        line.text,
        polygon=view.to_image(line.found.polygon).tolist(),
        baseline=view.to_image(line.found.baseline).tolist(),
        region=region,
        region_type=region_type,
    )


def _markdown_of(regions: list[ReadRegion]) -> str:
    """Return the Markdown of regions that are in reading order."""
    return to_markdown(map(_block, regions))


def _block(region: ReadRegion) -> Block:
    if region.type == "table":
        head = max(place.row_span for place, _ in region.cells if place.row == 0)
        return Table(
            tuple(
                Cell(text, place.column_span, place.row_span, place.row < head, row=place.row, column=place.column)
                for place, text in region.cells
            )
        )
    if region.type == "verse":
        return Verse(*(line.text for line in region.lines))
    if region.type == "list":
        items: list[Item] = []
        for line in region.lines:
            if not line.bulleted and (marker := NUMBERED.match(line.text)):
                items.append(Item(line.text[marker.end() :], marker[1]))
            elif line.bulleted:
                items.append(Item(line.text))
            else:
                items[-1] = items[-1]._replace(text=f"{items[-1].text} {line.text}")
        return Items(tuple(items))
    return Text(cast(TextType, region.type), region.text, region.level)


def is_verse(rows: list[tuple[str, str]], by_shape: bool) -> bool:
    """Return whether rows of (right, left) texts are verse, given what their shape suggests.

    An ode keeps one rhyme, and a couplet rhymes within itself. Prose ends its sentences in mid-line.
    """
    if len(rows) < _MIN_VERSES:
        return by_shape
    endings = [(_ending(right), _ending(left)) for right, left in rows]
    ode = sum(bool(above[1]) and above[1] == below[1] for above, below in pairwise(endings)) / (len(rows) - 1)
    couplets = sum(bool(right) and right == left for right, left in endings) / len(rows)
    stops = sum(bool(_STOP_INSIDE.search(half)) for row in rows for half in row) / len(rows)
    if max(ode, couplets) >= _RHYMING:
        return by_shape or stops < 0.2
    return by_shape and not (max(ode, couplets) <= _NOT_RHYMING and stops >= 0.2)


def _ending(text: str) -> str:
    return "".join(filter(str.isalpha, strip_marks(text).replace("ـ", ""))).translate(_SOUNDS)[-1:]

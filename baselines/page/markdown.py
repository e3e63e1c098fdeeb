"""Write a page that was read as Markdown."""

from typing import cast

import numpy as np

from baselines.layout.arrangement import FoundRegion
from baselines.layout.features import NUMBERED
from baselines.page.page import ReadPage
from datagen.rendering.page.blocks import Block, Cell, Field, Figure, Item, Items, Table, Text, TextType, Verse
from datagen.rendering.page.markdown import to_markdown

_SMALLER = 0.85  # of the ascent of the level of heading above


def markdown_of(page: ReadPage) -> str:
    """Return the page's regions as Markdown, in reading order."""
    levels = _heading_levels(page)
    return to_markdown(_block(region, page.texts, levels.get(number, 0)) for number, region in enumerate(page.regions))


def _heading_levels(page: ReadPage) -> dict[int, int]:
    """Return the level of each region that is a heading, by the size of its type."""
    sizes = {at: page.ascents[region.lines[0]] for at, region in enumerate(page.regions) if region.type == "heading"}
    levels, level, size = {}, 0, np.inf
    for number in sorted(sizes, key=lambda at: -sizes[at]):
        if sizes[number] < _SMALLER * size:
            level, size = min(level + 1, 6), sizes[number]
        levels[number] = level
    return levels


def _block(region: FoundRegion, texts: list[str], level: int) -> Block:
    own = [texts[line] for line in region.lines if texts[line]]
    text = " ".join(own)
    match region.type:
        case "table":
            return _table(region, texts)
        case "list":
            return _items(region, texts)
        case "figure":
            return Figure(text)
        case "verse" if len(own) == 2:
            return Verse(*own)
        case "field" if ":" in own[0]:
            key, colon, value = text.partition(":")
            return Field(key + colon, value.strip())
        case "verse" | "field":
            return Text("paragraph", text)
    return Text(cast(TextType, region.type), text, level)


def _table(region: FoundRegion, texts: list[str]) -> Table:
    cells = [
        Cell(
            " ".join(filter(None, (texts[at] for at in lines))),
            across,
            down,
            row < region.head_rows,
            row=row,
            column=column,
        )
        for row, column, down, across, lines in region.cells
    ]
    taken = {
        (row, at)
        for cell in cells
        for row in range(cell.row, cell.end_row)
        for at in range(cell.column, cell.end_column)
    }
    rows, columns = Table(tuple(cells)).shape
    cells += [
        Cell(header=row < region.head_rows, row=row, column=column)
        for row in range(rows)
        for column in range(columns)
        if (row, column) not in taken
    ]
    return Table(tuple(sorted(cells, key=lambda cell: (cell.row, cell.column))), "" if region.is_rtl else "ltr")


def _items(region: FoundRegion, texts: list[str]) -> Items:
    items: list[list[str]] = []
    for line in region.lines:
        if not items or line in region.item_starts:
            items.append([])
        items[-1] += texts[line].split()
    found = [(text := " ".join(words), NUMBERED.match(text)) for words in items if words]
    return Items(tuple(Item(text[marker.end() :], marker[1]) if marker else Item(text) for text, marker in found))

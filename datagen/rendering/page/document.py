"""Typesets a document's blocks, one page after another."""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

from datagen.rendering.page.blocks import Block, Cell, Item, Items, Table, Text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import Foot, columns, running_line
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place
from datagen.rendering.page.table_columns import SMALLEST_SCALE, measure_table


class _LaterCells(NamedTuple):
    """The cells of a long table from `start` on. They wait behind its first rows until a page is near them."""

    cells: tuple[Cell, ...]
    start: int


class _LaterItems(NamedTuple):
    """The same for a long list."""

    items: tuple[Item, ...]
    start: int


Waiting = deque[Block | _LaterCells | _LaterItems]


def typeset_page(page: Page, waiting: Waiting, number: str | None) -> list[Block]:
    """Fill the page from the front of `waiting`, and leave there what is for the next. Return the blocks it took."""
    frame, taken = page.type_area(0.08, 0.11), []
    foot = Foot(page, frame)
    if number:
        running_line(foot.draft, foot.frame, None, Text("page-number", number), None)
    foot.reserve()
    frames = columns(page, frame, page.style.columns, 2)
    while waiting and frames:
        taken.append(_take(page, waiting, frames))
        waiting.extendleft(reversed(place(page, taken[-1], frames)))
    foot.paste()
    return taken


def _take(page: Page, waiting: Waiting, frames: list[PageFrame]) -> Block:
    """Take the next block. Of a long table or list, take only a little more than the page can hold.

    Each page then costs the same, however long the block is.
    """
    block = waiting.popleft()
    assert not isinstance(block, _LaterCells | _LaterItems)  # what stands before one is never all placed
    most = int(len(frames) * page.style.height / (SMALLEST_SCALE * page.em)) + 2  # rows or items
    if isinstance(block, Table):
        if block.measure:
            cells, later = list(block.cells), waiting[0] if waiting else None
        else:
            block = measure_table(page, block, frames[0].width)
            cells = [block.cells[0]]
            waiting.appendleft(later := _LaterCells(block.cells, 1))
        if isinstance(later, _LaterCells):
            at, up = later.start, later.cells[later.start - 1].row - cells[-1].row
            while at < len(later.cells) and cells[-1].row <= most:
                cells.append(replace(later.cells[at], row=later.cells[at].row - up))
                at += 1
            waiting.popleft()
            waiting.extendleft([later._replace(start=at)] * (at < len(later.cells)))
        return replace(block, cells=tuple(cells))
    if isinstance(block, Items):
        items = tuple(item for item in block.items if item.text or item.marker)
        if waiting and isinstance(rest := waiting[0], _LaterItems):
            waiting.popleft()
        else:
            items, rest = (), _LaterItems(items, 0)
        end = rest.start + max(most - len(items), 0)
        waiting.extendleft([rest._replace(start=end)] * (end < len(rest.items)))
        return Items(items + rest.items[rest.start : end])
    return block

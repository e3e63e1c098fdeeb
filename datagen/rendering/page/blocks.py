"""What a page says, apart from how it looks. Layouts and Markdown make blocks, and each region records one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from datagen.core.limits import MAX_TABLE_CELLS, MAX_TABLE_COLUMNS

TextType = Literal["paragraph", "heading", "footnote", "page-number", "header", "caption"]
ChartKind = Literal["columns", "bars", "line", "pie"]
PictureKind = Literal["scene", "town", "portrait", "emblem", "barcode", "matrix"]


@dataclass(frozen=True)
class Text:
    type: TextType
    text: str
    level: int = 0  # of a heading, from 1 to 6


class Item(NamedTuple):
    text: str
    marker: str = ""  # as printed, such as "١-"; without one the item has a bullet
    depth: int = 0


@dataclass(frozen=True)
class Items:
    items: tuple[Item, ...]
    type = "list"


@dataclass(frozen=True)
class Verse:
    first: str
    second: str
    type = "verse"


@dataclass(frozen=True)
class Field:
    key: str
    value: str
    type = "field"


@dataclass(frozen=True)
class Cell:
    text: str = ""
    column_span: int = 1
    row_span: int = 1
    header: bool = False
    bold: bool = field(default=False, compare=False)
    entry: bool = field(default=False, compare=False)  # filled in after the page was printed
    row: int = 0
    column: int = 0

    @property
    def end_row(self) -> int:
        return self.row + self.row_span

    @property
    def end_column(self) -> int:
        return self.column + self.column_span


@dataclass(frozen=True)
class Table:
    """Cells are in reading order and cover the grid once. `table_of` sees to both."""

    cells: tuple[Cell, ...]
    # The scale of the type and the columns' widths, which a table keeps when it runs over.
    measure: tuple[float, tuple[int, ...]] | None = field(default=None, compare=False)
    type = "table"

    @property
    def shape(self) -> tuple[int, int]:
        return max(cell.end_row for cell in self.cells), max(cell.end_column for cell in self.cells)

    def rows(self) -> list[list[Cell]]:
        """Return the cells that start in each row."""
        rows: list[list[Cell]] = [[] for _ in range(self.shape[0])]
        for cell in self.cells:
            rows[cell.row].append(cell)
        return rows


@dataclass(frozen=True)
class Chart:
    kind: ChartKind
    labels: tuple[str, ...]
    values: tuple[float, ...]  # from 0 to the last of the ticks, as 0 to 1; for a pie, its shares
    ticks: tuple[str, ...] = ()  # evenly spaced, from 0


@dataclass(frozen=True)
class Figure:
    text: str = ""  # all that is printed in it
    shows: PictureKind | Chart = field(default="scene", compare=False)
    size: tuple[float, float] = field(default=(24, 12), compare=False)  # ems, if the frame is that wide
    type = "figure"


@dataclass(frozen=True)
class Divider:
    """A rule or ornament across the frame. It has no region."""

    kind: Literal["thin", "thick", "double", "dashed", "short", "ornament"] = "thin"
    type = "divider"


Block = Text | Items | Verse | Field | Table | Figure | Divider


class TableError(ValueError):
    """Cells that make no grid, or too large a one."""


def heading(text: str, level: int = 1) -> Text:
    return Text("heading", text, level)


def paragraph(text: str) -> Text:
    return Text("paragraph", text)


def table_of(rows: Sequence[Iterable[Cell | str]]) -> Table:
    """Give each cell the first free place in its row, as HTML does, and fill what is left with empty ones."""
    cells: list[Cell] = []
    taken: list[set[int]] = [set() for _ in rows]
    for number, row in enumerate(rows):
        column = 0
        for given in row:
            cell = Cell(given) if isinstance(given, str) else given
            while column in taken[number]:
                column += 1
            columns = range(column, column + cell.column_span)
            if columns.stop > MAX_TABLE_COLUMNS:
                raise TableError(f"past the limit of {MAX_TABLE_COLUMNS} columns")
            if columns.stop * len(rows) > MAX_TABLE_CELLS:
                raise TableError(f"past the limit of {MAX_TABLE_CELLS:,} cells")
            if not taken[number].isdisjoint(columns):
                raise TableError(f"two cells overlap in row {number + 1}: see their colspan and rowspan")
            cells.append(replace(cell, row=number, column=column, row_span=min(cell.row_span, len(rows) - number)))
            for covered in taken[number : number + cell.row_span]:
                covered.update(columns)
    width = max(cell.end_column for cell in cells)
    for number, covered in enumerate(taken):
        cells += [Cell(row=number, column=column) for column in range(width) if column not in covered]
    return Table(tuple(sorted(cells, key=lambda cell: (cell.row, cell.column))))


def with_texts(block: Block, change: Callable[[str], str]) -> Block:
    """Return the block with each of its texts changed."""
    match block:
        case Figure(shows=Chart() as chart):
            labels, ticks = (tuple(map(change, texts)) for texts in (chart.labels, chart.ticks))
            return replace(block, shows=replace(chart, labels=labels, ticks=ticks))
        case Text() | Figure():
            return replace(block, text=change(block.text))
        case Items():
            return Items(tuple(Item(change(item.text), change(item.marker), item.depth) for item in block.items))
        case Verse():
            return Verse(change(block.first), change(block.second))
        case Field():
            return Field(change(block.key), change(block.value))
        case Table():
            changed = ((cell, change(cell.text)) for cell in block.cells)
            cells = (cell if text == cell.text else replace(cell, text=text) for cell, text in changed)
            return replace(block, cells=tuple(cells))
    return block


def texts_of(block: Block) -> list[str]:
    texts: list[str] = []

    def note(text: str) -> str:
        texts.append(text)
        return text

    with_texts(block, note)
    return [text for text in texts if text]

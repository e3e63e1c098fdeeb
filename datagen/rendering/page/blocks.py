"""Defines the blocks that a page is made of: texts, lists, verses, fields, tables and figures.

Layouts and `--markup` make blocks, and each region of a page records one. A line feed in a text forces a line to end.
Any text may have the styles of `typeset.inline_styles`, but that of a region is plain: its lines have the styles.
A block or cell with a `name` puts its value in the record's `fields`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, NamedTuple

from datagen.core.arrays import Colour
from datagen.core.fields import FieldName
from datagen.core.limits import MAX_TABLE_CELLS, MAX_TABLE_COLUMNS
from datagen.rendering.typeset.inline_styles import keeping_styles, styled

TextType = Literal["paragraph", "heading", "footnote", "page-number", "header", "caption", "gloss"]
ChartKind = Literal["columns", "bars", "line", "pie"]
PictureKind = Literal[
    "scene", "town", "photograph", "portrait", "cut-out", "clip-art", "doodle", "icon", "emblem", "barcode", "matrix"
]
Align = Literal["start", "centre", "end", "left", "right"]  # the start is the right, in Arabic


class Placement(NamedTuple):
    """The direction and alignment that a document asks for. Without them, the page's settings decide."""

    direction: str = ""  # "ltr" or "rtl"
    align: Align | None = None


_UNSTATED = Placement()


@dataclass(frozen=True)
class Text:
    """A block of text, such as a paragraph, a heading or a caption."""

    type: TextType
    text: str
    level: int = 0  # of a heading, from 1 to 6
    placement: Placement = _UNSTATED
    name: FieldName | None = field(default=None, compare=False)


class Item(NamedTuple):
    """One item of a list."""

    text: str
    marker: str = ""  # as printed, such as "١-"; without one the item has a bullet
    depth: int = 0
    placement: Placement = _UNSTATED


@dataclass(frozen=True)
class Items:
    """A list, with bullets or numbers."""

    items: tuple[Item, ...]
    type = "list"


@dataclass(frozen=True)
class Verse:
    """A line of poetry, in two halves."""

    first: str
    second: str
    type = "verse"


@dataclass(frozen=True)
class Field:
    """A label and its value, as on a form."""

    key: str
    value: str
    placement: Placement = _UNSTATED
    name: FieldName | None = field(default=None, compare=False)
    type = "field"


@dataclass(frozen=True)
class Cell:
    """One cell of a table."""

    text: str = ""
    column_span: int = 1
    row_span: int = 1
    header: bool = False
    bold: bool = field(default=False, compare=False)
    entry: bool = field(default=False, compare=False)  # filled in after the page was printed
    row: int = 0
    column: int = 0
    placement: Placement = _UNSTATED
    picture: "Figure | None" = field(default=None, compare=False)  # above its text
    ground: Colour = field(default=(), compare=False)  # its text must have this as its highlight, to stay legible
    stands_for: str = field(default="", compare=False)  # its value, if its text is only a cross under a choice
    name: FieldName | None = field(default=None, compare=False)

    @property
    def end_row(self) -> int:
        return self.row + self.row_span

    @property
    def end_column(self) -> int:
        return self.column + self.column_span


class TableMeasure(NamedTuple):
    """What is settled once for a whole table, and kept when it runs over to the next page."""

    scale: float  # of its type
    widths: tuple[int, ...]  # of its columns, in pixels
    numeric: frozenset[int]  # the columns that hold only numbers
    rtl: bool


@dataclass(frozen=True)
class Table:
    """A table whose cells are in reading order and cover the grid once. `table_of` sees to both."""

    cells: tuple[Cell, ...]
    direction: str = ""  # in which the columns run, if it is stated
    measure: TableMeasure | None = field(default=None, compare=False)
    name: FieldName | None = field(default=None, compare=False)  # if it has one character to a cell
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
    """The kind and data of a chart that a figure shows."""

    kind: ChartKind
    labels: tuple[str, ...]
    values: tuple[float, ...]  # from 0 to the last of the ticks, as 0 to 1; for a pie, its shares
    ticks: tuple[str, ...] = ()  # evenly spaced, from 0


class Photo(NamedTuple):
    """A picture that the user gave."""

    jpeg: bytes


@dataclass(frozen=True)
class Figure:
    """A picture, chart or diagram."""

    text: str = ""  # all that is printed in it
    shows: PictureKind | Chart | Photo = field(default="scene", compare=False)
    size: tuple[float, float] = field(default=(24, 12), compare=False)  # ems, if the frame is that wide
    source: str | None = field(default=None, compare=False)  # the address that a document gave
    type = "figure"


@dataclass(frozen=True)
class Checkbox:
    """A box that may be ticked. Its region is the box alone, and its text is the next region, a paragraph."""

    checked: bool
    text: str = ""
    placement: Placement = _UNSTATED
    name: FieldName | None = field(default=None, compare=False)  # its text is the value, if it is checked
    type = "checkbox"


@dataclass(frozen=True)
class Signature:
    """A signature, which has no text."""

    type = "signature"


@dataclass(frozen=True)
class Stamp:
    """A rubber stamp's imprint."""

    text: str  # its rows, from the top
    name: FieldName | None = field(default=None, compare=False)
    values: tuple[tuple[FieldName, str], ...] = field(default=(), compare=False)  # among its words
    type = "stamp"


@dataclass(frozen=True)
class Divider:
    """A rule or ornament across the frame. It has no region."""

    kind: Literal["thin", "thick", "double", "dashed", "short", "ornament"] = "thin"
    type = "divider"


Block = Text | Items | Verse | Field | Table | Figure | Checkbox | Signature | Stamp | Divider


class TableError(ValueError):
    """Cells that make no grid, or too large a one."""


def heading(text: str, level: int = 1) -> Text:
    """Return a heading as a block."""
    return Text("heading", text, level)


def paragraph(text: str) -> Text:
    """Return a paragraph as a block."""
    return Text("paragraph", text)


def table_of(rows: Sequence[Iterable[Cell | str]], direction: str = "") -> Table:
    """Return a table in which each cell has the first free place in its row, as in HTML. Empty cells fill the rest."""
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
    return Table(tuple(sorted(cells, key=lambda cell: (cell.row, cell.column))), direction)


def with_texts(block: Block, change: Callable[[str], str]) -> Block:
    """Return the block with `change` applied to each line of each of its texts. Styles are kept, unseen."""
    restyled = partial(keeping_styles, change)
    return with_placed_texts(block, lambda text, _: "\n".join(filter(None, map(restyled, text.split("\n")))))


def styled_block(block: Block, **changes: Any) -> Block:
    """Return the block with these fields of `InlineStyle` set on all of its text."""
    return with_placed_texts(block, lambda text, _: styled(text, **changes))


def with_placed_texts(block: Block, change: Callable[[str, Placement], str]) -> Block:
    """Return the block with `change` applied to each of its texts, whole and with its styles."""
    match block:
        case Figure(shows=Chart() as chart):
            labels, ticks = (tuple(change(text, _UNSTATED) for text in texts) for texts in (chart.labels, chart.ticks))
            return replace(block, shows=replace(chart, labels=labels, ticks=ticks))
        case Figure() | Stamp():
            return replace(block, text=change(block.text, _UNSTATED))
        case Text() | Checkbox():
            return replace(block, text=change(block.text, block.placement))
        case Items():
            items = (Item(change(text, at), change(marker, at), depth, at) for text, marker, depth, at in block.items)
            return Items(tuple(items))
        case Verse():
            return Verse(change(block.first, _UNSTATED), change(block.second, _UNSTATED))
        case Field():
            return replace(block, key=change(block.key, block.placement), value=change(block.value, block.placement))
        case Table():
            changed = ((cell, change(cell.text, cell.placement)) for cell in block.cells)
            cells = (cell if text == cell.text else replace(cell, text=text) for cell, text in changed)
            return replace(block, cells=tuple(cells))
    return block


def figures_of(block: Block) -> list[Figure]:
    """Return the block if it is a figure, or the pictures in its cells."""
    if isinstance(block, Table):
        return [cell.picture for cell in block.cells if cell.picture]
    return [block] if isinstance(block, Figure) else []


def texts_of(block: Block) -> list[str]:
    """Return the lines of the block's texts, without the empty ones."""
    texts: list[str] = []

    def note(text: str) -> str:
        texts.append(text)
        return text

    with_texts(block, note)
    return [text for text in texts if text]

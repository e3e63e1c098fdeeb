"""Sets a table row by row, and splits it where it runs over its frame."""

from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from datagen.core.boxes import Rect
from datagen.core.fields import FieldName
from datagen.rendering.canvas.graphics import Highlight
from datagen.rendering.page.blocks import Align, Cell, Figure, Table
from datagen.rendering.page.figures import draw_figure
from datagen.rendering.page.flow import printed_part, set_inner_text, side_of
from datagen.rendering.page.frame import ENDLESS, PageFrame
from datagen.rendering.page.page import Page, Region, ink_box, lowered
from datagen.rendering.page.table_columns import LARGEST_PICTURE, cell_style, measure_table, side_padding
from datagen.rendering.page.table_graphics import draw_table_graphics
from datagen.rendering.typeset.line import SetLine

_EMPTY_ROW = (1.0, 0.45)  # ems above and below the baseline


class _SetCell(NamedTuple):
    """A cell with its lines. Heights are from the top of its text."""

    cell: Cell
    lines: list[SetLine]
    middle: int  # its first baseline, or else halfway from that to its last
    height: int
    rest: str
    picture: Rect | None
    given: Cell  # with its styles and bidi controls


class _Grid:
    def __init__(self, page: Page, table: Table, frame: PageFrame) -> None:
        assert table.measure
        self.page, self.look = page, page.design.table
        self.scale, widths, self.numeric, self.rtl = table.measure
        self.em = page.style.scaled(self.scale)
        self.pad = round(self.look.padding[1] * self.em) + self.look.thickest_rule(page.hairline) + 1
        start = (frame.width - sum(widths)) // 2 * (self.look.align == "centre")
        offsets = accumulate(widths, initial=start)
        self.xs = [frame.right - offset if self.rtl else frame.left + offset for offset in offsets]
        self.ys = [frame.below(self.look.gap * page.em)]
        self.middles: list[int] = []

    def box(self, cell: Cell) -> Rect:
        x0, x1 = sorted((self.xs[cell.column], self.xs[cell.end_column]))
        return x0, self.ys[cell.row], x1, self.ys[cell.end_row]

    def set(self, cell: Cell, height: int = ENDLESS) -> _SetCell:
        x0, x1 = sorted((self.xs[cell.column], self.xs[cell.end_column]))
        side = min(side_padding(self.page, self.scale), (x1 - x0) // 4)
        align = self.look.number_align if cell.column in self.numeric else self.look.text_align
        if cell.column_span > 1:
            align = "centre" if cell.header else self.look.text_align
        if cell.header and cell.row == 0 and self.look.centred_head:
            align = "centre"
        frame = PageFrame(x0 + side, x1 - x0 - 2 * side, 0, height)
        rtl = cell.placement.direction == "rtl" if cell.placement.direction else self.rtl
        style = replace(cell_style(self.page, cell, self.scale), align=side_of(cell.placement.align or align, rtl))
        if picture := self._picture_box(cell.picture, frame, style.align) if cell.picture else None:
            frame.move_to(picture[3] + 2)
        lines, rest = set_inner_text(self.page, cell.text, style, frame)
        middle = (lines[0].y + lines[0 if self.look.from_top else -1].y) // 2 if lines else 0
        middle = frame.y // 2 if picture and not lines else middle
        printed = replace(cell, text=printed_part(cell.text, rest), picture=cell.picture if picture else None)
        return _SetCell(printed, lines, middle, min(frame.y, height), rest, picture, cell)

    def _picture_box(self, picture: Figure, frame: PageFrame, side: Align) -> Rect | None:
        """Return where a cell's picture goes at the top of its frame, if there is room for it."""
        width, height = (ems * self.em for ems in picture.size)
        largest = LARGEST_PICTURE * self.em
        scale = min(min(frame.width, largest) / width, min(frame.room, largest) / height, 1)
        width, height = max(int(width * scale), 1), max(int(height * scale), 1)
        left = frame.left + {"left": 0, "right": frame.width - width}.get(side, (frame.width - width) // 2)
        return (left, 0, left + width, height) if frame.room >= self.em else None

    def add_row(self, starting: list[_SetCell], ending: list[_SetCell]) -> None:
        """Add a row whose cells share a baseline. The last row of a span grows to hold it."""
        single = [each for each in starting if each.cell.row_span == 1]
        above = max([round(_EMPTY_ROW[0] * self.em), *(each.middle for each in single)])
        below = max([round(_EMPTY_ROW[1] * self.em), *(each.height - each.middle for each in single)])
        usual = self.ys[-1] + above + below + 2 * self.pad
        bottom = max([usual, *(self.ys[each.cell.row] + each.height + 2 * self.pad for each in ending)])
        self.middles.append(self.ys[-1] + self.pad + above + (bottom - usual) // 2)
        self.ys.append(bottom)


def place_table(page: Page, table: Table, frame: PageFrame, *, must_start: bool) -> Table | None:
    """Set the rows that fit, and return the others under the same head.

    A table is split between rows that no cell spans. With `must_start` and no such place, it is split inside its cells.
    """
    table = table if table.measure else measure_table(page, table, frame.width)
    grid, rows = _Grid(page, table, frame), table.rows()
    cells: list[_SetCell] = []
    open_cells: list[_SetCell] = []
    breaks = [0]
    for number, row in enumerate(rows, 1):
        starting = [grid.set(cell) for cell in row]
        cells += starting
        open_cells += starting
        grid.add_row(starting, [each for each in open_cells if each.cell.end_row == number])
        open_cells = [each for each in open_cells if each.cell.end_row > number]
        if grid.ys[-1] > frame.bottom:
            break
        if not open_cells:
            breaks.append(number)
    head = _head_rows(rows, breaks)
    if grid.ys[head] - grid.ys[0] > (frame.bottom - grid.ys[0]) / 2 and must_start and breaks[-1] < len(rows):
        head = 0  # repeating so tall a head would leave no room to get on
    end = breaks[-1]
    carried: list[Cell] = []
    if end > head or end == len(rows):
        cells = [each for each in cells if each.cell.row < end]
    elif not must_start:
        return table
    else:
        end, cells, carried = _cut(grid, cells, head, frame.bottom)
        if not cells:
            return table
    _draw(page, grid, cells, head, end, table.name)
    frame.move_to(grid.ys[end] + grid.look.gap * page.em)
    return _rest(table, head, end, carried)


def _head_rows(rows: list[list[Cell]], breaks: list[int]) -> int:
    headed = (all(cell.header or not cell.text for cell in row) and any(cell.header for cell in row) for row in rows)
    count = next((number for number, is_head in enumerate(headed) if not is_head and rows[number]), 0)
    return max(row for row in breaks if row <= count)


def _cut(grid: _Grid, cells: list[_SetCell], head: int, bottom: int) -> tuple[int, list[_SetCell], list[Cell]]:
    """End the last row that was set at `bottom`. Return the rows, the cells as cut, and what is left of them."""
    end = len(grid.ys) - 1
    if end > head + 1 and bottom - grid.ys[end - 1] < 4 * grid.em:
        end -= 1  # a short row goes over whole
    grid.ys[end] = bottom
    grid.middles[end - 1] = -1
    kept, carried, progress = [], [], end > head + 1
    for each in cells:
        cell = each.given
        if cell.row >= end:
            continue
        if cell.end_row >= end:
            each = grid.set(cell, bottom - grid.ys[cell.row] - 2 * grid.pad)
            progress |= bool(each.lines or each.picture)
            rest = replace(cell, text=each.rest, picture=None if each.picture else cell.picture)
            carried.append(replace(rest, row=end - 1, row_span=cell.end_row - end + 1))
            each = each._replace(cell=replace(each.cell, row_span=end - cell.row))
        kept.append(each)
    if not any(cell.text or cell.picture for cell in carried if cell.row_span == 1):
        carried = [replace(cell, row=end, row_span=cell.row_span - 1) for cell in carried if cell.row_span > 1]
    return end, kept if progress else [], carried


def _rest(table: Table, head: int, end: int, carried: list[Cell]) -> Table | None:
    later = carried + [cell for cell in table.cells if cell.row >= end]
    if not later:
        return None
    up = min(cell.row for cell in later) - head
    cells = [cell for cell in table.cells if cell.row < head] + [replace(cell, row=cell.row - up) for cell in later]
    return replace(table, cells=tuple(sorted(cells, key=lambda cell: (cell.row, cell.column))))


def _draw(page: Page, grid: _Grid, cells: list[_SetCell], head: int, end: int, name: FieldName | None) -> None:
    boxes, pictures = [grid.box(each.cell) for each in cells], []
    for each, (_, y0, _, y1) in zip(cells, boxes, strict=True):
        middle = grid.middles[each.cell.row]
        if middle < 0:
            down = y0 + grid.pad
        else:
            down = middle - each.middle if each.cell.row_span == 1 else (y0 + y1 - each.height) // 2
        for line in each.lines:
            line.y += down
        if each.picture and each.cell.picture:
            pictures.append((each.cell.picture, lowered(each.picture, down)))
        if each.cell.entry and each.lines and page.write:
            page.tint(ink_box(each.lines), "pen", 1)
    whole = (min(grid.xs), grid.ys[0], max(grid.xs), grid.ys[end])
    draw_table_graphics(page, [each.cell for each in cells], boxes, head)
    for picture, box in pictures:
        draw_figure(page, picture, box)
    inset = grid.look.thickest_rule(page.hairline)
    for each, (x0, y0, x1, y1) in zip(cells, boxes, strict=True):
        if each.cell.ground and not each.picture:
            page.graphics.append(Highlight((x0 + inset, y0 + inset, x1 - inset, y1 - inset), each.cell.ground))
    lines = [line for each in cells for line in each.lines]
    counts = [(box, len(each.lines)) for box, each in zip(boxes, cells, strict=True)]
    direction = "" if grid.rtl == page.style.rtl else "rtl" if grid.rtl else "ltr"
    page.regions.append(Region(Table(tuple(each.cell for each in cells), direction, name=name), lines, whole, counts))

"""Draws a table's fills and rules."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from random import Random
from typing import NamedTuple

from datagen.core.arrays import Colour
from datagen.core.boxes import Rect, union
from datagen.rendering.canvas.contrast import lightened, mixed
from datagen.rendering.canvas.graphics import ColouredRule, Fill, TextGround
from datagen.rendering.page.blocks import Cell
from datagen.rendering.page.page import Page
from datagen.rendering.page.rules import Dashes
from datagen.rendering.page.table_style import RuleStyle, Ruling, TableGround


class _Ruled(NamedTuple):
    """Where a table has rules."""

    rows: bool = False
    head: bool = True
    columns: bool = False
    ends: bool = False  # the top and the bottom
    sides: bool = False


_RULED: dict[Ruling, _Ruled] = {
    "grid": _Ruled(rows=True, columns=True, ends=True, sides=True),
    "inner": _Ruled(rows=True, columns=True),
    "rows": _Ruled(rows=True, ends=True),
    "columns": _Ruled(columns=True, ends=True, sides=True),
    "cross": _Ruled(columns=True),
    "box": _Ruled(ends=True, sides=True),
    "head": _Ruled(ends=True),
    "none": _Ruled(head=False),
}


def draw_table_graphics(page: Page, cells: Sequence[Cell], boxes: Sequence[Rect], head: int) -> None:
    """Fill and rule the cells in these boxes, of which the first `head` rows are the head."""
    rng = Random(page.design.table.seed)
    others = page.palette.series * (page.design.table.bands is None)  # `shade` is of the same hue as `dark`
    colour = rng.choice((page.palette.dark, page.palette.dark, *others))
    _fill(page, _grounds(page, cells, head, rng), boxes, _tint(page, colour, rng))
    _rule(page, cells, boxes, head, colour)


def _tint(page: Page, colour: Colour, rng: Random) -> Colour:
    palette = page.palette
    if page.write:  # a pen may be as light as is legible on `shade`
        return palette.shade
    return lightened(mixed(palette.paper, colour, rng.uniform(0.25, 0.6)), palette.text, palette.contrast())


def _grounds(page: Page, cells: Sequence[Cell], head: int, rng: Random) -> list[TableGround | None]:
    look, body = page.design.table, [cell for cell in cells if cell.row >= head]
    last = [cell for cell in body if cell.row == cells[-1].row and cell.text]
    has_total = bool(last) and all(cell.bold for cell in last)
    plain = [cell for cell in body if not cell.header]
    highlighted = rng.sample(plain, min(look.highlights, len(plain)))
    # Rows that a cell spans are one band.
    band_of, band, end = {}, -1, 0
    for cell in body:
        band, end = band + (cell.row >= end), max(end, cell.end_row)
        band_of[cell.row] = band

    def ground(cell: Cell) -> TableGround | None:
        if cell.row < head:
            return look.head
        if cell.header and look.row_heads:
            return look.row_heads
        if has_total and look.total and cell.row == cells[-1].row:
            return look.total
        if cell in highlighted:
            return "tint"
        row, column = band_of[cell.row], cell.column
        odd = {"rows": row, "two-tone": row + 1, "columns": column, "chequer": row + column}.get(
            look.bands or "", 0
        ) % 2
        if look.bands in ("all", "two-tone"):
            return "tint" if odd else "shade"
        return "shade" if odd else None

    # What is written in by hand has no light ink.
    by_hand = page.write is not None
    return ["shade" if (each := ground(cell)) == "dark" and by_hand and cell.entry else each for cell in cells]


def _fill(page: Page, grounds: Sequence[TableGround | None], boxes: Sequence[Rect], tint: Colour) -> None:
    inset = page.design.table.thickest_rule(page.hairline) - 1
    for ground, box in _runs(grounds, boxes):
        if ground == "dark":
            page.graphics.append(Fill(box, page.palette.dark))
            page.tint(box, "on_dark", -inset)
        elif ground == "tint":
            page.graphics.append(TextGround(box, tint))
        else:
            page.fill(box, ground)


def _runs(grounds: Sequence[TableGround | None], boxes: Sequence[Rect]) -> Iterator[tuple[TableGround, Rect]]:
    """Yield each run of a row's cells that have one ground, since each fill costs time on a bent sheet."""
    for (ground, top, bottom), run in groupby(zip(grounds, boxes, strict=True), lambda pair: (pair[0], *pair[1][1::2])):
        if ground:
            yield from ((ground, (x0, top, x1, bottom)) for x0, x1 in _joined(box[::2] for _, box in run))


def _joined(spans: Iterable[Sequence[int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for start, end in sorted(map(tuple, spans)):
        joined.append((joined.pop()[0] if joined and joined[-1][1] == start else start, end))
    return joined


def _rule(page: Page, cells: Sequence[Cell], boxes: Sequence[Rect], head: int, colour: Colour) -> None:
    look = page.design.table
    ruled, (inner, outer, under_head) = _RULED[look.rules], look.strokes
    left, top, right, bottom = union(boxes)
    level: defaultdict[tuple[int, RuleStyle], list[tuple[int, int]]] = defaultdict(list)
    upright: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for cell, (x0, y0, x1, y1) in zip(cells, boxes, strict=True):
        if y1 < bottom and (ruled.rows or (ruled.head and cell.end_row <= head)):
            level[y1, under_head if cell.end_row == head else inner].append((x0, x1))
        if x1 < right and ruled.columns:
            upright[x1].append((y0, y1))
    rules: list[tuple[Rect, RuleStyle]] = []
    for (y, stroke), spans in level.items():
        thick = stroke.thickness(page.hairline)
        rules += [((x0, y - (thick + 1) // 2, x1, y + thick // 2), stroke) for x0, x1 in _joined(spans)]
    thick = inner.thickness(page.hairline)
    for x, spans in upright.items():
        rules += [((x - (thick + 1) // 2, y0, x + thick // 2, y1), inner) for y0, y1 in _joined(spans)]
    thick = outer.thickness(page.hairline)
    rules += [((left, y, right, y + thick), outer) for y in (top, bottom - thick) if ruled.ends]
    rules += [((x, top, x + thick, bottom), outer) for x in (left, right - thick) if ruled.sides]
    for box, stroke in rules:
        for part in _strands(box, page.hairline) if stroke.kind == "double" else [box]:
            _draw_rule(page, part, stroke, colour)


def _strands(box: Rect, weight: int) -> list[Rect]:
    x0, y0, x1, y1 = box
    if x1 - x0 > y1 - y0:
        return [(x0, y0, x1, y0 + weight), (x0, y1 - weight, x1, y1)]
    return [(x0, y0, x0 + weight, y1), (x1 - weight, y0, x1, y1)]


def _draw_rule(page: Page, box: Rect, stroke: RuleStyle, colour: Colour) -> None:
    ink, palette, weight = page.design.table.rule_ink, page.palette, page.hairline
    if stroke.kind in ("dashed", "dotted"):
        page.graphics.append(Dashes(box, *((6 * weight, 3 * weight) if stroke.kind == "dashed" else (weight,) * 2)))
        page.tint(box, "accent" if ink == "accent" else "text")
    elif ink == "text":
        page.rule(box)
    else:
        pale = mixed(palette.paper, palette.text, 0.35)
        colours = {"accent": palette.accent, "colour": mixed(colour, palette.text, 0.15), "pale": pale}
        page.graphics.append(ColouredRule(box, colours.get(ink, palette.paper)))

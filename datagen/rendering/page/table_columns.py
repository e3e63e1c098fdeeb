"""Chooses the widths of a table's columns, much as a browser does."""

from dataclasses import replace

import regex

from datagen.rendering.page.blocks import Cell, Table, TableMeasure
from datagen.rendering.page.flow import starts_at_right
from datagen.rendering.page.page import Page
from datagen.rendering.page.styles import TextStyle
from datagen.rendering.typeset.inline_styles import without_styles

_NUMBER = regex.compile(r"[\p{N}\p{P}\p{S}\p{Cf}\s]+")
SMALLEST_SCALE = 0.6  # times the body's type; a word that is still too wide is cut
LARGEST_PICTURE = 10  # ems each way, in a cell
_BLANK_ENTRY = 3  # ems left for what may yet be written
_ROOMY = 1.35  # times its text, for a table that does not fill the frame


def cell_style(page: Page, cell: Cell, scale: float) -> TextStyle:
    """Return the style of a cell's text, but for its alignment."""
    look = page.design.table
    bold, direction = (cell.header and look.bold_head) or cell.bold, cell.placement.direction
    return TextStyle(scale, bold=bold, leading=look.leading, entry=cell.entry, direction=direction)


def side_padding(page: Page, scale: float) -> int:
    """Return the pixels between a cell's side and its text."""
    look = page.design.table
    return round(look.padding[0] * page.style.scaled(scale)) + look.thickest_rule(page.hairline)


def measure_table(page: Page, table: Table, width: int) -> Table:
    """Return the table with its `measure`, for a frame that is `width` pixels wide."""
    scale = page.design.table.scale
    least, most = _needs(page, table, scale)
    while sum(least) > width and scale > SMALLEST_SCALE:
        scale = max(min(scale * width / sum(least), scale - 0.08), SMALLEST_SCALE)
        least, most = _needs(page, table, scale)
    if sum(least) > width:
        widths = _capped(least, width)
    elif sum(most) > width:
        # Short cells are spared wrapping first, so that it is the long ones that wrap.
        extra = _capped([high - low for low, high in zip(least, most, strict=True)], width - sum(least))
        widths = [low + more for low, more in zip(least, extra, strict=True)]
    else:
        spare = (width if page.design.table.full_width else min(sum(most) * _ROOMY, width)) - sum(most)
        widths = [each + spare * (each / sum(most) + 1 / len(most)) / 2 for each in most]
    if page.design.table.equal_columns:
        widths = _evened(least, most, sum(widths))
    whole = [int(each) for each in widths]
    whole[whole.index(max(whole))] += round(sum(widths)) - sum(whole)
    body = [cell for cell in table.cells if cell.text and not cell.header and cell.column_span == 1]
    numeric = {cell.column for cell in body} - {
        cell.column for cell in body if not _NUMBER.fullmatch(without_styles(cell.text))
    }
    rtl = starts_at_right(page, " ".join(cell.text for cell in table.cells), TextStyle(direction=table.direction))
    return replace(table, measure=TableMeasure(scale, tuple(whole), frozenset(numeric), rtl))


def _evened(least: list[float], most: list[float], total: float) -> list[float]:
    """Share out `total` as equally as the columns' longest words allow, or their whole texts if those all fit."""
    needs = most if sum(most) <= total else _capped(least, total)
    return [-each for each in _capped([-need for need in needs], -total)]


def _capped(needs: list[float], total: float) -> list[float]:
    """Give each what it needs, up to the one cap that makes them add up to `total`."""
    cap = total
    for served, need in enumerate(sorted(needs)):
        cap = total / (len(needs) - served)
        if need > cap:
            break
        total -= need
    return [min(need, cap) for need in needs]


def _needs(page: Page, table: Table, scale: float) -> tuple[list[float], list[float]]:
    """Return the pixels that each column needs for its longest word, and for no cell to wrap."""
    em, padding = page.style.scaled(scale), 2 * side_padding(page, scale) + 2
    least, most = ([padding + 0.8 * em] * table.shape[1] for _ in range(2))
    for cell in sorted(table.cells, key=lambda cell: cell.column_span):
        setter = page.fonts.choose(cell_style(page, cell, scale), cell.text)
        lines = [[setter.width(word) for word in line.split()] or [0] for line in cell.text.split("\n")]
        whole = max(sum(words) + page.space(setter) * (len(words) - 1) for words in lines)
        whole = max(whole, _BLANK_ENTRY * (cell.entry and not cell.text))
        picture = min(cell.picture.size[0], LARGEST_PICTURE) if cell.picture else 0
        for widths, ems in ((least, max(picture / 3, *map(max, lines))), (most, max(whole, picture))):
            short = ems * em + padding - sum(widths[cell.column : cell.end_column])
            if short > 0:
                for column in range(cell.column, cell.end_column):
                    widths[column] += short / cell.column_span
    return least, [max(pair) for pair in zip(least, most, strict=True)]

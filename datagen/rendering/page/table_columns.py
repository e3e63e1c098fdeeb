"""Choosing the widths of a table's columns, much as a browser does."""

from dataclasses import replace

from datagen.rendering.page.blocks import Cell, Table
from datagen.rendering.page.page import Page
from datagen.rendering.page.styles import TextStyle

_SMALLEST = 0.6  # times the body's type; a word that is still too wide is cut
_BLANK_ENTRY = 3  # ems left for what may yet be written
_ROOMY = 1.35  # times its text, for a table that does not fill the frame


def cell_style(cell: Cell, scale: float) -> TextStyle:
    return TextStyle(scale, bold=cell.header or cell.bold, leading=1.5, entry=cell.entry)


def side_padding(page: Page, scale: float) -> int:
    return round(page.design.table.padding[0] * page.style.scaled(scale)) + page.hairline


def measure_table(page: Page, table: Table, width: int) -> Table:
    """Return the table with the scale of its type and the pixels of each column."""
    scale = page.design.table.scale
    least, most = _needs(page, table, scale)
    while sum(least) > width and scale > _SMALLEST:
        scale = max(min(scale * width / sum(least), scale - 0.08), _SMALLEST)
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
    whole = [int(each) for each in widths]
    whole[whole.index(max(whole))] += round(sum(widths)) - sum(whole)
    return replace(table, measure=(scale, tuple(whole)))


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
        setter = page.fonts.choose(cell_style(cell, scale), cell.text)
        words = [setter.width(word) for word in cell.text.split()] or [0]
        whole = max(sum(words) + page.space(setter) * (len(words) - 1), _BLANK_ENTRY * (cell.entry and not cell.text))
        for widths, ems in ((least, max(words)), (most, whole)):
            short = ems * em + padding - sum(widths[cell.column : cell.end_column])
            if short > 0:
                for column in range(cell.column, cell.end_column):
                    widths[column] += short / cell.column_span
    return least, [max(pair) for pair in zip(least, most, strict=True)]

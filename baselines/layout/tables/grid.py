"""Fit a grid to a table's rules and text, and join its fields into cells where nothing parts them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from baselines.layout.blobs import Extent
from baselines.layout.intervals import split_at_gaps
from baselines.layout.rules import FoundRule, FoundRules
from baselines.layout.tables.edges import column_edges, row_edges, tier_edges
from baselines.layout.tables.phrases import Phrases
from baselines.shared.arrays import Flags

MAX_FIELDS = 5_000  # more is graph paper or a halftone
_MAX_LINES_IN_CELL, _MAX_OPEN_LINES = 14, 4  # more is a column of a ruled page
_MAX_UNRULED_BANDS = 4  # a head of two tiers, the body, and a total
_SHORT_ENTRY = 6  # text heights


class GridCell(NamedTuple):
    """A cell's place in its table's grid, and on the page."""

    row: int
    column: int  # from the right
    row_span: int
    column_span: int
    extent: tuple[float, float, float, float]


class Grid(NamedTuple):
    """A table's extent and cells, before their text is found."""

    extent: Extent
    cells: list[GridCell]  # in reading order
    is_boxed: bool  # whether it has rules at its sides


def fit_grid(extent: Extent, phrases: Phrases, rules: FoundRules, panels: list[Extent]) -> Grid | None:
    """Return the cells of what lies in `extent`, or None if that is not a table."""
    left, top, right, bottom = extent
    phrases, size = phrases.within(extent), phrases.size
    if len(phrases) < 3:
        return None
    ruled_xs = _inner(rules.down, (left, right), (top, bottom), size)
    ruled_ys = _inner(rules.across, (top, bottom), (left, right), size)
    columns = ruled_xs or column_edges(phrases)
    if not columns:
        return None
    unruled_ys = _unruled_rows(phrases, [top, *ruled_ys, bottom], columns, panels)
    xs, ys = [right, *columns[::-1], left], [top, *sorted(ruled_ys + unruled_ys), bottom]
    if len(ys) < 3 or len(xs) * len(ys) > MAX_FIELDS:
        return None
    if np.mean(np.diff(ys) < 1.3 * size) > 0.25:  # the gaps between a form's boxes
        return None

    hiding = [panel for panel in panels if not _shows_rules(panel, rules, size)]

    def is_dark(x: float, y: float) -> bool:
        return any(x0 + size < x < x1 - size and y0 + size / 2 < y < y1 - size / 2 for x0, y0, x1, y1 in hiding)

    def open_to_left(x: float, y0: float, y1: float) -> bool:
        if ruled_xs and not is_dark(x, (y0 + y1) / 2):
            return not _is_ruled(rules.down, x, y0, y1, size)
        return bool(((phrases.left < x) & (x < phrases.right) & (y0 < phrases.y) & (phrases.y < y1)).any())

    def open_below(y: float, x0: float, x1: float) -> bool:
        if y in ruled_ys and not is_dark((x0 + x1) / 2, y):
            return not _is_ruled(rules.across, y, x0, x1, size)
        return bool(len(phrases.within((x0, y - 0.45 * size, x1, y + 0.45 * size))))

    leftward = np.array([[open_to_left(x, *row) for x in xs[1:-1]] for row in pairwise(ys)])
    downward = np.array([[open_below(y, x0, x1) for x1, x0 in pairwise(xs)] for y in ys[1:-1]])
    if not ruled_xs:
        _span_totals(leftward, xs, ys, phrases)
    cells = _cells(xs, ys, leftward, downward)
    # A newspaper also has rules both ways, but few, and none at its sides.
    is_boxed = all(_is_ruled(rules.down, x, top, bottom, size) for x in (left, right))
    if (
        not is_boxed
        and len({cell.row for cell in cells}) < 5
        and any(_holds_prose(phrases.within(cell.extent)) for cell in cells)
    ):
        return None
    return Grid(extent, cells, is_boxed) if _is_table(cells, phrases, has_ruled_rows=len(unruled_ys) < 2) else None


def _holds_prose(held: Phrases) -> bool:
    return len(held.levels()) > _MAX_OPEN_LINES or bool((held.height > _MAX_OPEN_LINES * held.size).any())


def _inner(rules: list[FoundRule], between: tuple[int, int], along: tuple[int, int], size: float) -> list[float]:
    """Return the places of the rules inside a table, each once."""
    inside = [
        rule.at
        for rule in rules
        if between[0] + size < rule.at < between[1] - size
        and along[0] - size < rule.start
        and rule.end < along[1] + size
    ]
    at = np.array(inside)
    return [float(at[group].mean()) for group in split_at_gaps(np.arange(len(at)), at, at, 0.8 * size)]


def _is_ruled(rules: list[FoundRule], at: float, start: float, end: float, size: float) -> bool:
    near = (rule for rule in rules if abs(rule.at - at) < 0.8 * size)
    return sum(max(min(rule.end, end) - max(rule.start, start), 0) for rule in near) > (end - start) / 2


def _shows_rules(panel: Extent, rules: FoundRules, size: float) -> bool:
    """Dark rules can't be seen on a dark head, but light ones can."""
    x0, _, x1, y1 = panel
    return any(x0 + size < at < x1 - size and start < y1 - size < end for at, start, end in rules.down)


def _span_totals(leftward: Flags, xs: list[float], ys: list[float], phrases: Phrases) -> None:
    """Let the label of a total span the columns before its sum, in the last rows, where those two stand alone."""
    for row in reversed(range(2, len(ys) - 1) if len(xs) > 4 else ()):
        held = phrases.within((xs[-1], ys[row], xs[0], ys[row + 1]))
        if len(held) != 2 or (held.x < xs[-2]).sum() != 1:
            break
        leftward[row, :-1] = True


def _unruled_rows(phrases: Phrases, ys: list[float], columns: list[float], panels: list[Extent]) -> list[float]:
    """Return the edges of the rows that share a band between two rules."""
    edges, heights = [], np.diff(ys)
    for number, (top, bottom) in enumerate(pairwise(ys)):
        band = phrases.within((0, top, np.inf, bottom))
        others = np.delete(heights, number)
        if len(heights) <= _MAX_UNRULED_BANDS and heights[number] > 1.5 * others.min(initial=heights[number] / 2):
            rows = row_edges(band, columns)
            if len(rows) > 1 or heights[number] > 1.9 * others.min(initial=0):
                edges += rows
                if rows:
                    continue
        if number == 0 and any(panel[1] < (top + bottom) / 2 < panel[3] for panel in panels):
            edges += tier_edges(band, columns)
    return edges


def _cells(xs: list[float], ys: list[float], leftward: Flags, downward: Flags) -> list[GridCell]:
    """Grow each cell to the left and then down, through the open sides of the fields."""
    rows, columns = len(ys) - 1, len(xs) - 1
    taken = np.zeros((rows, columns), bool)
    cells = []
    for row, column in np.ndindex(rows, columns):
        if not taken[row, column]:
            end_row, end = row + 1, column + 1
            while end < columns and leftward[row, end - 1] and not taken[row, end]:
                end += 1
            while end_row < rows and downward[end_row - 1, column:end].all():
                end_row += 1
            taken[row:end_row, column:end] = True
            cells.append(
                GridCell(row, column, end_row - row, end - column, (xs[end], ys[row], xs[column], ys[end_row]))
            )
    return cells


def _is_table(cells: list[GridCell], phrases: Phrases, *, has_ruled_rows: bool) -> bool:
    """Return whether a grid is a table, and not a chart's grid, or prose or verse in columns."""
    filled = {cell: held for cell in cells if len(held := phrases.within(cell.extent))}
    if len({cell.column for cell in filled}) < 2 or len({cell.row for cell in cells}) < 2:
        return False
    headed = all(cell in filled for cell in cells[1:] if cell.row == 0)
    if (len(filled) < 0.3 * len(cells) and not headed) or max(
        len(x.levels()) for x in filled.values()
    ) > _MAX_LINES_IN_CELL:
        return False
    if has_ruled_rows:
        return True
    widths: dict[int, list[float]] = {}
    for cell, held in filled.items():
        if cell.column_span == 1:
            widths.setdefault(cell.column, []).append((held.right.max() - held.left.min()) / phrases.size)
    rows = cells[-1].row + 1
    is_prose = (len(x) > 2 and np.median(x) > max(0.98 * max(x), 1.5 * _SHORT_ENTRY) for x in widths.values())
    return sum(map(bool, is_prose)) < 2 and any(
        len(x) > rows / 2 and np.median(x) < _SHORT_ENTRY for x in widths.values()
    )

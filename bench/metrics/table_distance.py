"""Computes the tree edit distance between tables, by Zhang and Shasha's algorithm for trees of only rows and cells.

`apted` gives the same figures, but needs minutes for a large table.

The answers' nodes are laid out in one array of slots: for each table a start, and then each row's cells followed by
the row itself. `forest[j]` is the distance from the true table's nodes so far to those of slot j's table up to j.
`within[j]` is the distance from the true row's cells so far to those of slot j's row up to j.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from bench.metrics.bootstrap import Counts, Values
from datagen.core.compiled import compiled
from datagen.formats.markdown_text import TextCell

TableRows = Sequence[Sequence[TextCell]]

_START, _CELL = -2, -1  # kinds of slot. A row's kind is the number of its cells
_COSTS_AT_ONCE = 4_000_000  # bounds the memory


def table_distances(truths: Sequence[TableRows], answers: Sequence[TableRows]) -> Values:
    """Return the distance of each pair of tables, as [truth, answer]."""
    texts: dict[str, int] = {}
    slots = []
    for table in answers:
        slots.append((_START, 0, 0))
        for row in table:
            slots += [(_CELL, texts.setdefault(cell.text, len(texts)), _spans(cell)) for cell in row]
            slots.append((len(row), 0, 0))
    kinds, text_numbers, spans = np.array(slots, np.int64).T.copy()
    starts = np.flatnonzero(kinds == _START)
    sizes = np.diff(starts, append=len(kinds))
    from_nothing = (np.arange(len(kinds)) - np.repeat(starts, sizes)).astype(np.float64)
    places = np.arange(len(kinds))
    in_row = (places - np.maximum.accumulate(np.where(kinds == _CELL, 0, places))).astype(np.float64)
    costs = _text_costs([cell.text for table in truths for row in table for cell in row], list(texts))
    distances = np.empty((len(truths), len(answers)))
    for number, table in enumerate(truths):
        forest = from_nothing.copy()
        for row in table:
            before_row, within = forest.copy(), in_row.copy()
            for earlier, cell in enumerate(row):
                _add_cell(forest, within, kinds, text_numbers, spans, next(costs), _spans(cell), earlier)
            _add_row(forest, before_row, within, kinds, len(row))
        distances[number] = forest[starts + sizes - 1]
    return distances


def _text_costs(truths: list[str], answers: list[str]) -> Iterator[Values]:
    """Yield, for each true text, the cost of replacing it by each of the answers' texts."""
    step = max(_COSTS_AT_ONCE // max(len(answers), 1), 1)
    for start in range(0, len(truths), step):
        yield from cdist(
            truths[start : start + step], answers, scorer=Levenshtein.normalized_distance, dtype=np.float64
        )


def _spans(cell: TextCell) -> int:
    return cell.row_span << 32 | cell.column_span


@compiled
def _add_cell(
    forest: Values, within: Values, kinds: Counts, texts: Counts, spans: Counts, costs: Values, span: int, earlier: int
) -> None:
    """Extend the truth by one cell, which has `earlier` cells before it in its row."""
    left = diagonal = left_within = diagonal_within = 0.0
    for j in range(len(kinds)):
        above = forest[j]
        if kinds[j] == _CELL:
            cost = costs[texts[j]] if spans[j] == span else 1.0
            left = min(left + 1, min(above + 1, diagonal + cost))
            left_within = min(left_within + 1, min(within[j] + 1, diagonal_within + cost))
            diagonal_within, within[j] = within[j], left_within
        else:
            left = above + 1 if kinds[j] == _START else min(left + 1, above + 1)
            if kinds[j] == 0:  # a cell may replace an empty row; to replace a fuller one is never the cheapest way
                left = min(left, diagonal + 1)
            diagonal_within, left_within = earlier, earlier + 1
        forest[j], diagonal = left, above


@compiled
def _add_row(forest: Values, before_row: Values, within: Values, kinds: Counts, cells: int) -> None:
    """Extend the truth by the node of the row whose `cells` have just been added."""
    for j in range(len(kinds)):
        best = forest[j] + 1 if kinds[j] == _START else min(forest[j], forest[j - 1]) + 1
        if kinds[j] >= 0:
            best = min(best, before_row[j - kinds[j] - 1] + (within[j - 1] if kinds[j] else cells))
        elif kinds[j] == _CELL and cells == 0:
            best = min(best, before_row[j - 1] + 1)
        forest[j] = best

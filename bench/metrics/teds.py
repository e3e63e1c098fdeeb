"""Tree-edit-distance-based similarity of tables (Zhong, ShafieiBavani and Jimeno Yepes, 2020).

A table is a tree of rows and cells. Inserting or deleting a node costs 1. Replacing a cell costs 1 if the spans differ,
and otherwise the Levenshtein distance of the texts over the longer one's length. TEDS is 1 less the distance over the
larger tree's nodes.

The distance is Zhang and Shasha's, which for trees this shallow takes one pass over arrays. `apted` gives the same
figures, but needs minutes for the table of a model that loops.
"""

from collections.abc import Sequence

import numpy as np

from bench.metrics.bootstrap import Values
from datagen.formats.markdown_text import TextCell

Rows = Sequence[Sequence[TextCell]]

_SPARE_TABLES = 20


def page_teds(truths: Sequence[Rows], answers: Sequence[Rows]) -> float:
    """Pair a page's tables one to one, the most alike first, and return the mean. One without a partner scores 0."""
    candidates = answers[: len(truths) + _SPARE_TABLES]  # a looping answer has thousands
    pairs = [(teds(truth, answer), i, j) for i, truth in enumerate(truths) for j, answer in enumerate(candidates)]
    total, paired_truths, paired_answers = 0.0, set(), set()
    for similarity, i, j in sorted(pairs, key=lambda pair: -pair[0]):
        if i not in paired_truths and j not in paired_answers:
            total += similarity
            paired_truths.add(i)
            paired_answers.add(j)
    return total / max(len(truths), len(answers))


def teds(truth: Rows, answer: Rows) -> float:
    if truth == answer:
        return 1.0
    nodes = 1 + max(len(rows) + sum(map(len, rows)) for rows in (truth, answer))
    return max(1 - _distance(truth, answer) / nodes, 0.0)


def _distance(truth: Rows, answer: Rows) -> float:
    """Return the edit distance of the two forests of rows. The roots are alike, and cost nothing.

    `forest[j]` is the distance from the truth's nodes so far to the answer's first j, both in post-order. `within` is
    the same from the cells of one true row to those of each row of the answer: a row's part of it starts at `starts`.
    """
    from rapidfuzz.distance import Levenshtein  # late: the recognizer's process only parses
    from rapidfuzz.process import cdist

    lengths = np.array([len(row) for row in answer], np.intp)
    ends = np.cumsum(lengths + 1)  # each row's own node
    starts, places = ends - lengths - 1, np.arange(len(answer) + lengths.sum() + 1)
    at_cells = np.setdiff1d(places[1:], ends)
    cells = [cell for row in answer for cell in row]
    texts, spans = [cell.text for cell in cells], np.array([_spans(cell) for cell in cells], np.int64)
    row_of = np.repeat(np.arange(len(answer)), lengths + 1)
    # A step that no distance can make up for keeps insertions from running from one row into the next.
    apart = places[:-1] + row_of * (len(places) + max(map(len, truth), default=0))

    def advance(before: Values, at: np.ndarray, replaced: Values, insertions: np.ndarray) -> Values:
        after = before + 1
        after[at] = np.minimum(after[at], replaced)
        cheapest: Values = np.minimum.accumulate(after - insertions) + insertions
        return cheapest

    forest = places.astype(np.float64)
    empty_rows = ends[lengths == 0]  # a cell may replace one; to replace a fuller row is never the cheapest way
    at_leaves = np.concatenate([at_cells, empty_rows])
    for row in truth:
        before_row, within = forest, (places[:-1] - starts[row_of]).astype(np.float64)
        for cell in row:
            costs = cdist([cell.text], texts, scorer=Levenshtein.normalized_distance, dtype=np.float64)[0]
            costs[spans != _spans(cell)] = 1
            within = advance(within, at_cells, within[at_cells - 1] + costs, apart)
            costs = np.concatenate([costs, np.ones(len(empty_rows))])
            forest = advance(forest, at_leaves, forest[at_leaves - 1] + costs, places)
        at, replaced = ends, before_row[starts] + within[ends - 1]
        if not row:
            at, replaced = np.concatenate([at, at_cells]), np.concatenate([replaced, before_row[at_cells - 1] + 1])
        forest = advance(forest, at, replaced, places)
    return float(forest[-1])


def _spans(cell: TextCell) -> int:
    return cell.row_span << 32 | cell.column_span

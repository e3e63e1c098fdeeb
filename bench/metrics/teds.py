"""Computes TEDS, the tree-edit-distance-based similarity of tables (Zhong, ShafieiBavani and Jimeno Yepes, 2020).

A table is a tree of rows and cells. Inserting or deleting a node costs 1. Replacing a cell costs 1 if the spans differ,
and otherwise the Levenshtein distance of the texts over the longer one's length. TEDS is 1 less the distance over the
nodes below the root of the larger tree. The truth's `thead`, `tbody` and `tfoot` are among those nodes, and the answer
is taken to have the same ones, since a pipe table can't choose them.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bench.metrics.bootstrap import Values
from datagen.formats.markdown_text import TextBlock

# The time grows as the truth's cells times the answer's, so a page's truth has limits.
MAX_CELLS, MAX_TABLES = 20_000, 1_000
# A looping answer has far more. What it has past the truth's size and these is only counted.
_SPARE_NODES, _SPARE_TABLES = 10_000, 20


def page_teds(truths: Sequence[TextBlock], answers: Sequence[TextBlock]) -> float:
    """Pair a page's tables one to one, the most alike first, and return the mean. One without a partner scores 0."""
    tables = max(len(truths), len(answers))
    truths, answers, total = _without_equal_pairs(truths, answers)
    if not (truths and answers):
        return total / tables
    similarities = _similarities(truths, answers[: len(truths) + _SPARE_TABLES])
    for _ in range(min(similarities.shape)):
        truth, answer = np.unravel_index(similarities.argmax(), similarities.shape)
        total += float(similarities[truth, answer])
        similarities[truth, :] = similarities[:, answer] = -1
    return total / tables


def _without_equal_pairs(
    truths: Sequence[TextBlock], answers: Sequence[TextBlock]
) -> tuple[list[TextBlock], list[TextBlock], float]:
    """Return the tables of each side that have no exact partner, and the number of pairs that are exact."""

    def content(table: TextBlock) -> tuple[object, ...]:
        return tuple(tuple((cell.text, cell.row_span, cell.column_span) for cell in row) for row in table.rows)

    unpaired: dict[object, list[TextBlock]] = defaultdict(list)
    for table in reversed(truths):
        unpaired[content(table)].append(table)
    rest = [table for table in answers if not ((equal := unpaired.get(content(table))) and equal.pop())]
    return [table for equal in unpaired.values() for table in equal], rest, len(answers) - len(rest)


def _similarities(truths: Sequence[TextBlock], answers: Sequence[TextBlock]) -> Values:
    """Return the TEDS of each pair, as [truth, answer]."""
    from bench.metrics.table_distance import table_distances  # late: it brings numba

    true_nodes, nodes = (
        np.array([len(table.rows) + sum(map(len, table.rows)) for table in side]) for side in (truths, answers)
    )
    room, compared, insertions = int(true_nodes.sum()) + _SPARE_NODES, [], []
    for table, size in zip(answers, nodes, strict=True):
        rows, before = [], room
        for row in table.rows:
            if room > 0:
                rows.append(row[: room - 1])
                room -= 1 + len(rows[-1])
        compared.append(rows)
        insertions.append(size - (before - room))
    distances = table_distances([table.rows for table in truths], compared) + np.array(insertions)
    groups = np.array([[table.row_groups] for table in truths])
    similarities: Values = 1 - distances / (np.maximum.outer(true_nodes, nodes) + groups)
    return similarities.clip(0)

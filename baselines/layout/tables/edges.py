"""Find where a table's columns and rows part when no rule shows it."""

from itertools import pairwise

import numpy as np

from baselines.layout.tables.phrases import Phrases

_NEW_ROW = 0.87  # of the rows' pitch; the lines of a wrapped cell are closer


def column_edges(phrases: Phrases) -> list[float]:
    """Return the x of each gap between columns, from the left. A few spanning cells may cross it."""
    if not len(phrases):
        return []
    cover = np.zeros(int(phrases.right.max()) + 1, int)
    np.add.at(cover, phrases.left.astype(int), 1)
    np.add.at(cover, phrases.right.astype(int), -1)
    cover = cover.cumsum()
    edges: list[float] = []
    stretches = [(0, len(cover))]
    while stretches:
        start, end = stretches.pop()
        part = cover[start:end]
        peaks = np.minimum(np.maximum.accumulate(part), np.maximum.accumulate(part[::-1])[::-1])
        if (valleys := peaks > 2 * part).any():
            first = int(np.flatnonzero(valleys & (part == part[valleys].min()))[0])
            last = first + int((part[first:] != part[first]).argmax())
            edges.append(start + (first + last) / 2)
            stretches += [(start, start + first), (start + last, end)]
    return _with_neighbours(phrases, sorted(edges))


def _with_neighbours(phrases: Phrases, edges: list[float]) -> list[float]:
    """Keep the edges with text on both sides in some row: a head set flush right may miss its centred figures."""
    levels = phrases.levels()
    for edge in list(edges):
        column, after = np.searchsorted(edges, phrases.x), edges.index(edge) + 1
        if not any(after in column[level] and after - 1 in column[level] for level in levels):
            edges.remove(edge)
    return edges


def row_edges(phrases: Phrases, columns: list[float]) -> list[float]:
    """Return the y of each gap between rows. `columns` are the inner edges."""
    levels, column = phrases.levels(), np.searchsorted(columns, phrases.x)
    heights = np.array([np.median(phrases.y[level]) for level in levels])
    is_full = np.array([len(set(column[level])) > max(len(set(column)) / 2, 1) for level in levels], bool)
    pitches = np.diff(heights[is_full])
    pitches = pitches[pitches > 1.5 * phrases.size]
    if not len(pitches):
        return []
    # Rows of one line are the closest, but two full levels may also be one row that wraps in most cells.
    least = _NEW_ROW * min(np.median(pitches), 1.15 * np.percentile(pitches, 25))
    edges = [(above + below) / 2 for above, below in pairwise(heights) if below - above > least]
    for above, below in pairwise(heights[is_full]):
        if below - above > least and not any(above < edge < below for edge in edges):
            between = heights[(above <= heights) & (heights <= below)]
            gaps = np.diff(between)
            if len(gaps) == 2 and below - above < 1.3 * least / _NEW_ROW:  # a cell that spans both rows
                edges.append(between[1])
            else:
                widest = int(np.flatnonzero(gaps > 0.95 * gaps.max())[-1])
                edges.append(between[widest] + gaps[widest] / 2)
    return sorted(map(float, edges))


def tier_edges(phrases: Phrases, columns: list[float]) -> list[float]:
    """Return the y under each level of a table's head that spans the columns of a lower one."""
    edges = []
    crosses = ((phrases.left[:, None] < columns) & (phrases.right[:, None] > columns)).any(axis=1)
    for number in np.flatnonzero(crosses):
        under = phrases.y > phrases.y[number] + 1.6 * phrases.size
        if under.sum() > 1 and not (under & crosses).any():
            edges.append(float(phrases.y[number] + phrases.y[under].min()) / 2)
    return edges[:1]

"""Look for tables: in a grid of rules, between rules of one length, and in rows with the same gaps."""

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from baselines.layout.blobs import Extent
from baselines.layout.intervals import gaps_between, split_at_gaps
from baselines.layout.level_page import LevelPage
from baselines.layout.rules import FoundRule, FoundRules, edges_of, join_rules
from baselines.layout.tables.edges import column_edges
from baselines.layout.tables.grid import Grid, fit_grid
from baselines.layout.tables.phrases import MAX_SPACE, Phrases, find_phrases
from baselines.shared.arrays import Integers
from datagen.core.boxes import overlap, union

_MAX_RULES = 1_000
# In text heights, from the middle of a row to the next, and to its rule.
_MAX_ROW_GAP, _MAX_PADDING = 5.5, 2.8


def find_tables(page: LevelPage, members: Integers) -> list[Grid]:
    """Return the tables that these components form."""
    size = page.blobs.size
    if len(page.rules.across) + len(page.rules.down) > _MAX_RULES:
        return []
    phrases = find_phrases(page.blobs, members, page.rules.down)
    rules = FoundRules(join_rules(page.rules.across + edges_of(page.panels), size), page.rules.down)
    # Upright rules that are in no net part a page's columns, or box a form's fields.
    uprights = [(int(at), int(start), int(at) + 1, int(end)) for at, start, end in rules.down]
    candidates = _rule_grids(rules, size) + [
        (x0, y0, x1, y1)
        for x0, y0, x1, y1 in (*_ruled_bands(rules.across, phrases), *_aligned_rows(phrases, page.panels))
        if not any(overlap((x0 + size, y0 + size, x1 - size, y1 - size), upright) for upright in uprights)
    ]
    grids: list[Grid] = []
    for extent in candidates:
        extent = _with_head(extent, page.panels, size)
        is_free = not any(overlap(extent, grid.extent) for grid in grids)
        if is_free and (grid := fit_grid(extent, phrases, rules, page.panels)):
            grids.append(grid)
    return grids


def _with_head(extent: Extent, panels: list[Extent], size: float) -> Extent:
    left, top, right, bottom = extent
    for x0, y0, x1, y1 in panels:
        if y0 < top < y1 + size / 2 and abs(x0 - left) < size and abs(x1 - right) < size:
            top = y0
    return left, top, right, bottom


def _rule_grids(rules: FoundRules, size: float) -> list[Extent]:
    """Return the box of each set of rules that meet, the smallest first: a table may lie in a frame."""
    nets: list[tuple[set[FoundRule], list[FoundRule]]] = []
    for down in rules.down:
        across, uprights = {rule for rule in rules.across if rule.meets(down, 0.6 * size)}, [down]
        for net in [net for net in nets if net[0] & across]:
            nets.remove(net)
            across, uprights = across | net[0], uprights + net[1]
        nets.append((across, uprights))
    extents = []
    for across, uprights in nets:
        if across:
            left, right = min(rule.start for rule in across), max(rule.end for rule in across)
            ys = [y for rule in uprights for y in (rule.start, rule.end)] + [rule.at for rule in across]
            if any(left + size < rule.at < right - size for rule in uprights):
                extents.append((int(left), int(min(ys)), int(right), int(max(ys))))
    return sorted(extents, key=lambda box: (box[2] - box[0]) * (box[3] - box[1]))


def _ruled_bands(across: list[FoundRule], phrases: Phrases) -> Iterator[Extent]:
    """Yield each run of rules of one length, between which the text stands in columns."""
    size, free = phrases.size, list(across)
    while free:
        _, left, right = max(free, key=lambda rule: rule.length)
        rungs = [rule for rule in free if abs(rule.start - left) < size and abs(rule.end - right) < size]
        free = [rule for rule in free if rule not in rungs]
        bands = [(int(left), int(above.at), int(right), int(below.at)) for above, below in pairwise(rungs)]
        is_rows = [_holds_rows(band, phrases.within(band)) for band in bands]
        for inside, run in groupby(zip(is_rows, bands, strict=True), lambda pair: pair[0]):
            if inside and len(rows := _agreeing([band for _, band in run], phrases)) > 1:
                yield union(rows)


def _holds_rows(band: Extent, held: Phrases) -> bool:
    """Text fills a table's band evenly. One row may have a single cell, or none, but several rows have more."""
    levels, size = held.levels(), held.size
    heights = [band[1], *(float(held.y[level].mean()) for level in levels), band[3]]
    gaps = np.diff(heights) / size
    if not levels:
        return bool(gaps[0] < _MAX_ROW_GAP)
    if max(gaps[0], gaps[-1]) > _MAX_PADDING or gaps.max() > _MAX_ROW_GAP:
        return False
    return len(levels) == 1 or (bool(column_edges(held)) and (held.right - held.left).max() < 0.8 * (band[2] - band[0]))


def _agreeing(bands: list[Extent], phrases: Phrases) -> list[Extent]:
    """Drop the bands at either end that do not keep to the others' columns, as a title or a form's fields."""
    for end in (0, -1):
        while len(bands) > 2:
            others = bands[1:] if end == 0 else bands[:-1]
            edges, held = np.array(column_edges(phrases.within(union(others)))), phrases.within(bands[end])
            crossing = ((held.left[:, None] < edges) & (held.right[:, None] > edges)).any(axis=1)
            fills = len(set(np.searchsorted(edges, held.x))) > 0.75 * (len(edges) + 1)
            if len(held) > 1 and (len(held.levels()) < 2 or (fills and crossing.sum() <= max(1, 0.2 * len(held)))):
                break
            bands = others
    return bands


def _aligned_rows(phrases: Phrases, panels: list[Extent]) -> Iterator[Extent]:
    """Yield each run of at least four full rows through which two or more gaps pass. A dark head counts twice."""
    size, levels = phrases.size, phrases.levels()

    def count_gaps(run: list[Integers]) -> int:
        held = np.concatenate(run)
        return len(gaps_between(phrases.left[held], phrases.right[held], 1.2 * MAX_SPACE * size)[0])

    start = 0
    while start < len(levels):
        end = start + 1
        while (
            end < len(levels)
            and count_gaps(levels[start : end + 1]) >= max(count_gaps(levels[start:end]) - 1, 2)
            and len(levels[start]) > 1
            and phrases.y[levels[end]].min() - phrases.y[levels[end - 1]].max() < _MAX_ROW_GAP * size
        ):
            end += 1
        while end > start + 1 and len(levels[end - 1]) < 2:
            end -= 1
        held = phrases[np.concatenate(levels[start:end])]
        counts = np.array([len(level) for level in levels[start:end]])
        has_head = any(top < held.y.min() < bottom < held.y.max() for _, top, _, bottom in panels)
        if (counts >= max(0.8 * counts.max(), 3)).sum() + has_head > 3 and not _is_justified(held):
            left, right = held.left.min() - size / 2, held.right.max() + size / 2
            yield int(left), int(held.y.min() - 1.3 * size), int(right), int(held.y.max() + 1.2 * size)
            start = end
        else:
            start += 1


def _is_justified(held: Phrases) -> bool:
    """Narrow columns of prose have wide spaces that line up. Their last words are flush left and ragged right."""
    for column in split_at_gaps(np.arange(len(held)), held.left, held.right, MAX_SPACE * held.size):
        last = column[held.left[column] < held.left[column].min() + 0.25 * held.size]
        if len(last) > max(0.6 * len(held[column].levels()), 2) and np.ptp(held.right[last]) > held.size:
            return True
    return False

"""Build a table's grid from the arranger's scores of which lines share a cell, a row or a column."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from baselines.layout.clustering import between, clusters
from baselines.layout.course import upwards, usual_direction
from baselines.layout.sighting import Sightings
from baselines.shared.arrays import Flags, Floats, Probabilities

_APART = 2.5  # ascents between the sides of two cells that start in different columns
# In pixels of the finder's input: from a doubtful edge to a sure one, and past which a side is not the cell's own.
_SHARP, _FARTHEST = 2, 300


class GridCell(NamedTuple):
    """A cell that has text. Column 0 is the first in reading order."""

    row: int
    column: int
    row_span: int
    column_span: int
    lines: list[int]  # in reading order


def table_cells(
    members: list[int], seen: Sightings, relations: Mapping[str, Probabilities], script: str
) -> tuple[list[GridCell], bool]:
    """Return the cells of the table that these lines and empty cells are in, and whether it runs from the right.

    The cells are in reading order, and do not overlap. An empty one has no lines. `script` is from `script_of`.
    """
    courses, is_empty = seen.courses, seen.records["is_empty_cell"]
    cells = [[members[at] for at in cell] for cell in clusters(relations["same_cell"][np.ix_(members, members)])]
    along = usual_direction([courses[member] for member in members if not is_empty[member]])
    middles = np.array([np.mean([courses[line].baseline.mean(axis=0) for line in cell], axis=0) for cell in cells])
    x, y = middles @ along, middles @ -upwards(along)
    has_text = ~np.array([is_empty[cell].all() for cell in cells])
    same_row = between(relations["same_row"], cells)
    ahead = (between(relations["before"], cells) - 0.5) * (same_row > 0.5) * np.outer(has_text, has_text)
    is_rtl = script == "Arabic" if script else bool((ahead * np.sign(x[:, None] - x)).sum() >= 0)
    covers_row = np.maximum(between(relations["covers_row"], cells), _ruled_spans(cells, seen, along, y, same_row))
    rows = _tracks(same_row, covers_row, y, has_text)
    same_column, covers_column = (between(relations[name], cells) for name in ("same_column", "covers_column"))
    start, end, is_ruled = _ruled_sides(cells, seen, -along if is_rtl else along)
    places, height = -x if is_rtl else x, np.median(seen.records["ascent"][members])
    # Where the finder is sure of both cells' sides, those say which columns they start in and cover.
    both = np.outer(is_ruled, is_ruled)
    same_column = np.where(both & (np.abs(start - start[:, None]) > _APART * height), 0, same_column)
    covers_column = np.where(both, (start[:, None] < places) & (places < end[:, None]), covers_column)
    columns = _tracks(same_column, covers_column, start if is_ruled.all() else places, has_text)
    starts: dict[tuple[int, int], list[int]] = {}
    for number in sorted(rows.keys() & columns.keys()):
        starts.setdefault((rows[number][0], columns[number][0]), []).append(number)
    with_text = {place for place, numbers in starts.items() if has_text[numbers].any()}
    found, taken = [], set[tuple[int, int]]()
    for (row, column), numbers in sorted(starts.items()):
        if (row, column) in taken:
            continue
        down, across = (max(spans[number][1] for number in numbers) for spans in (rows, columns))
        others = taken | with_text - {(row, column)}
        across = next((span for span in range(1, across) if (row, column + span) in others), across)
        down = next(
            (span for span in range(1, down) if any((row + span, column + at) in others for at in range(across))), down
        )
        taken |= {(row + below, column + beside) for below in range(down) for beside in range(across)}
        lines = [line for number in numbers for line in cells[number] if not is_empty[line]]
        earlier = relations["before"][np.ix_(lines, lines)]
        order = np.argsort(earlier.sum(axis=0) - earlier.sum(axis=1), kind="stable")
        found.append(GridCell(row, column, down, across, [lines[at] for at in order]))
    return found, is_rtl


def _ruled_sides(cells: list[list[int]], seen: Sightings, onwards: Floats) -> tuple[Floats, Floats, Flags]:
    """Return where each cell starts and ends along its row, and whether the finder sees a sharp edge at both."""
    ends, reaches = seen.records["ends"] @ onwards, seen.records["edges"][:, :, :2].astype(np.float32)
    sides = np.sort(ends + reaches[:, 0] * (-1, 1) * np.sign(np.diff(ends)), axis=1)
    is_sharp: Flags = np.asarray(
        (reaches[:, 0] - reaches[:, 1] <= _SHARP).all(axis=1) & (reaches[:, 0] < _FARTHEST).all(axis=1)
    )
    start, end = np.array([np.median(sides[cell], axis=0) for cell in cells]).T
    return start, end, np.array([is_sharp[cell].all() for cell in cells])


def _ruled_spans(cells: list[list[int]], seen: Sightings, along: Floats, y: Floats, same_row: Probabilities) -> Flags:
    """Return whether each cell reaches down past each other, where the cells beside it have an edge in between."""
    records, down = seen.records, -upwards(along)
    edges = records["ends"].mean(axis=1) @ down - 0.3 * records["ascent"] + records["edges"][:, :, 3].T
    sure, doubtful = (np.array([np.median(each[cell]) for cell in cells]) for each in edges)
    is_lower = (y > y[:, None]) & (same_row < 0.5)
    is_beside = same_row > 0.5
    others_end = is_beside @ (sure[:, None] < y).astype(float) > is_beside.sum(axis=1, keepdims=True) / 2
    spans: Flags = is_lower & others_end & (doubtful[:, None] > y)
    return spans


def _tracks(same: Probabilities, covers: Probabilities, places: Floats, has_text: Flags) -> dict[int, tuple[int, int]]:
    """Return the row in which each cell starts and how many it spans, or likewise its columns.

    A stray empty cell, which would make a row of its own, is left out.
    """
    tracks = clusters(same)
    usual = np.median([len(track) for track in tracks if has_text[track].any()])
    tracks = [track for track in tracks if has_text[track].any() or len(track) > usual / 2]
    # A cell that spans has its text in the middle of its span, so the others tell where a track lies.
    tracks.sort(key=lambda track: float(np.quantile(places[track], 0.3)))
    covered = np.column_stack([covers[:, track].mean(axis=1) > 0.5 for track in tracks])
    return {
        cell: (number, 1 + int(np.append(covered[cell, number + 1 :], False).argmin()))
        for number, track in enumerate(tracks)
        for cell in track
    }

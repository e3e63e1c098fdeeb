"""Build a table's grid from the arranger's scores of which lines share a cell, a row or a column."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from baselines.layout.clustering import between, clusters
from baselines.layout.course import Course, upwards, usual_direction
from baselines.shared.arrays import Flags, Floats, Probabilities


class GridCell(NamedTuple):
    """A cell that has text. Column 0 is the first in reading order."""

    row: int
    column: int
    row_span: int
    column_span: int
    lines: list[int]  # in reading order


def table_cells(
    members: list[int], courses: Sequence[Course], is_empty: Flags, relations: Mapping[str, Probabilities], script: str
) -> tuple[list[GridCell], bool]:
    """Return the cells of the table that these lines and empty cells are in, and whether it runs from the right.

    The cells are in reading order, and do not overlap. An empty one has no lines. `script` is from `script_of`.
    """
    cells = [[members[at] for at in cell] for cell in clusters(relations["same_cell"][np.ix_(members, members)])]
    along = usual_direction([courses[member] for member in members if not is_empty[member]])
    middles = np.array([np.mean([courses[line].baseline.mean(axis=0) for line in cell], axis=0) for cell in cells])
    x, y = middles @ along, middles @ -upwards(along)
    has_text = ~np.array([is_empty[cell].all() for cell in cells])
    same_row = between(relations["same_row"], cells)
    ahead = (between(relations["before"], cells) - 0.5) * (same_row > 0.5) * np.outer(has_text, has_text)
    is_rtl = script == "Arabic" if script else bool((ahead * np.sign(x[:, None] - x)).sum() >= 0)
    rows = _tracks(same_row, between(relations["covers_row"], cells), y, has_text)
    columns = _tracks(
        between(relations["same_column"], cells),
        between(relations["covers_column"], cells),
        -x if is_rtl else x,
        has_text,
    )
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

"""Decode the arranger's scores: join the pieces of lines, put the lines in reading order, and group them in regions."""

from dataclasses import dataclass, field

import numpy as np

from baselines.layout.arranger import IN_TABLE_HEAD, NOTHING, RELATIONS, STARTS_ITEM
from baselines.layout.clustering import clusters
from baselines.layout.course import joined, upwards, usual_direction
from baselines.layout.features import WORDING, script_of
from baselines.layout.finder import REGION_TYPES
from baselines.layout.grid import GridCell, table_cells
from baselines.layout.model import PageModel, softmax
from baselines.layout.reading_order import in_reading_order
from baselines.layout.sighting import Sightings, sigmoid
from baselines.shared.arrays import Flags, Floats, Probabilities

_TABLE = REGION_TYPES.index("table")
# The evidence that a line is text, in nats, has these weights for how far the finder's sureness, the reader's
# legibility and the arranger's log odds are above what leaves it open.
_TEXT_WEIGHTS, _UNDECIDED = (10, 5, 0.5), (0.6, 0.55, 2.0)
_UNREAD = 0.85  # the legibility that is assumed with no reader


@dataclass
class FoundRegion:
    """A region of a page. Its lines are numbered as they were sighted, and listed in reading order."""

    type: str  # as in a generated page's truth
    lines: list[int]
    item_starts: list[int] = field(default_factory=list)  # of a list

    # Of a table.
    cells: list[GridCell] = field(default_factory=list)
    head_rows: int = 0
    is_rtl: bool = True


def with_whole_lines(seen: Sightings, model: PageModel) -> Sightings:
    """Return the sightings with the pieces of each line joined, as a wide space or a stain may have parted them."""
    if len(seen.courses) < 2:
        return seen
    _, pairs = model.relate(seen.records, np.zeros(len(seen.records), WORDING))
    has_text = ~seen.records["is_empty_cell"]
    groups = clusters(sigmoid(pairs[..., RELATIONS.index("same_line")]) * np.outer(has_text, has_text))
    records = seen.records[[max(group, key=lambda at: seen.courses[at].length) for group in groups]]
    courses = [joined([seen.courses[at] for at in group]) if group[1:] else seen.courses[group[0]] for group in groups]
    for record, course, group in zip(records, courses, groups, strict=True):
        pieces = seen.records[sorted(group, key=lambda at: seen.courses[at].baseline[0] @ course.along)]
        record["ends"] = course.baseline[[0, -1]]
        record["edges"][:, 0], record["edges"][:, 1] = pieces["edges"][0, :, 0], pieces["edges"][-1, :, 1]
    return Sightings(courses, records)


def arrange(
    seen: Sightings, wording: np.ndarray, model: PageModel, legibility: Floats | None = None
) -> list[FoundRegion]:
    """Return the regions of a page in reading order. A line that is in none is no text.

    `legibility` is that of each line, if they have been read.
    """
    if not seen.lines:
        return []
    lines, pairs = model.relate(seen.records, wording)
    relations = {name: sigmoid(pairs[..., at]) for at, name in enumerate(RELATIONS)}
    relations["before"] = (relations["before"] + 1 - relations["before"].T) / 2
    types, is_empty = softmax(lines[:, : NOTHING + 1]), seen.records["is_empty_cell"]
    is_real = _is_text(seen.records, types[:, NOTHING], legibility)
    types = types[:, :NOTHING] / types[:, :NOTHING].sum(axis=1, keepdims=True).clip(1e-9)

    tables = {}
    real = np.flatnonzero(is_real)
    groups = [real[group].tolist() for group in clusters(relations["same_region"][np.ix_(real, real)])]
    taken = set[int]()
    for group in sorted(groups, key=len, reverse=True):
        if types[group, _TABLE].mean() > 0.5 and not is_empty[group].all() and taken.isdisjoint(group):
            members = _with_enclosed(group, [line for line in real.tolist() if line not in taken], seen)
            cells, is_rtl = table_cells(members, seen, relations, script_of(wording[members]))
            own = [line for cell in cells for line in cell.lines]
            if len(cells) > 1:
                taken.update(members)
                head = _head_rows(cells, sigmoid(lines[:, IN_TABLE_HEAD]))
                tables[own[0]] = FoundRegion("table", own, cells=cells, head_rows=head, is_rtl=is_rtl)
    in_tables = {line for table in tables.values() for line in table.lines}
    units = [[line] for line in np.flatnonzero(is_real & ~is_empty).tolist() if line not in in_tables]
    units += [table.lines for table in tables.values()]

    regions: list[FoundRegion] = []
    for unit in in_reading_order(units, seen.records, softmax(pairs[..., 0]), relations["before"]):
        last, line = regions[-1] if regions and not regions[-1].cells else None, unit[0]
        if line in tables:
            regions.append(tables[line])
        elif last and relations["same_region"][[line, last.lines[-1]], [last.lines[-1], line]].mean() > 0.5:
            last.lines.append(line)
        else:
            regions.append(FoundRegion("", [line]))
    types[:, _TABLE] = 0
    for region in regions:
        region.type = region.type or REGION_TYPES[types[region.lines].sum(axis=0).argmax()]
        region.item_starts = [line for line in region.lines if region.type == "list" and lines[line, STARTS_ITEM] > 0]
    return regions


def _is_text(records: np.ndarray, nothing: Probabilities, legibility: Floats | None) -> Flags:
    """Tell lines and empty cells from blots, bullets and parts of pictures. `nothing` is their probability."""
    odds = np.log(1 / nothing.clip(0.003, 0.997) - 1)
    # The core of a lone digit is mostly fringe, so its mean probability says nothing against it.
    is_lone = np.hypot(*np.diff(records["ends"], axis=1)[:, 0].T) < records["ascent"]
    sureness = np.maximum(records["sureness"], is_lone * _UNDECIDED[0])
    seen = (sureness, _UNREAD if legibility is None else legibility, odds)
    evidence = sum(weight * (each - even) for weight, each, even in zip(_TEXT_WEIGHTS, seen, _UNDECIDED, strict=True))
    return np.where(records["is_empty_cell"], odds > 0, evidence > 0)


def _with_enclosed(table: list[int], lines: list[int], seen: Sightings) -> list[int]:
    """Return a table's lines with all others that lie among them. A cell of long prose can pass for a paragraph."""
    along = usual_direction([seen.courses[line] for line in table if not seen.records["is_empty_cell"][line]])
    ends = seen.records["ends"] @ np.column_stack([along, upwards(along)])
    slack = 0.4 * np.median(seen.records["ascent"][table])
    low, high = ends[table].min(axis=(0, 1)) - slack, ends[table].max(axis=(0, 1)) + slack
    middles = ends.mean(axis=1)
    return [line for line in lines if line in table or ((low < middles[line]) & (middles[line] < high)).all()]


def _head_rows(cells: list[GridCell], in_head: Probabilities) -> int:
    rows: dict[int, list[int]] = {}
    for cell in cells:
        rows.setdefault(cell.row, []).extend(cell.lines)
    return next((row for row, lines in rows.items() if not lines or in_head[lines].mean() < 0.6), 0)

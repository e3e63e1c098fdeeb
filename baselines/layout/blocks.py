"""Divide a page into blocks: runs of lines, facing columns that may be verse, and tables."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from baselines.layout.blobs import Blobs, Extent
from baselines.layout.columns import Zone, find_zones
from baselines.layout.display import find_headlines, find_logos, find_pictures, is_barcode
from baselines.layout.level_page import LevelPage
from baselines.layout.tables import Grid, GridCell, find_tables
from baselines.layout.text_line import TextLine, cut_lines
from baselines.layout.tracks import Track, find_tracks
from baselines.layout.verse import FacingColumns, pair_columns
from baselines.shared.arrays import Integers


@dataclass(frozen=True)
class Passage:
    """Lines under one another."""

    lines: list[TextLine]


@dataclass(frozen=True)
class FoundTable:
    """A table found on a page, with the lines of each cell."""

    cells: dict[GridCell, list[TextLine]]  # in reading order
    is_boxed: bool

    @property
    def lines(self) -> list[TextLine]:
        return [line for lines in self.cells.values() for line in lines]


FoundBlock = Passage | FacingColumns | FoundTable


def find_blocks(page: LevelPage) -> list[FoundBlock]:
    """Return the page's blocks that have text, in reading order."""
    blobs = page.blobs
    free: Integers = np.flatnonzero(blobs.is_text)
    insets: list[tuple[Extent, FoundBlock]] = []
    for extent in find_pictures(blobs):
        free = np.setdiff1d(free, blobs.within(free, extent))
        insets.append((extent, Passage([])))
    for grid in find_tables(page, free):
        held = blobs.within(free, grid.extent)
        free = np.setdiff1d(free, held)
        insets.append((grid.extent, _table(page, grid, held)))
    headlines = []
    # A word in display type may be as large as a picture.
    candidates = np.union1d(free, np.flatnonzero(blobs.is_figure & (blobs.width < 14 * blobs.height)))
    for held in find_headlines(blobs, _outside(blobs, candidates, [extent for extent, _ in insets])):
        free = np.setdiff1d(free, held)
        headlines.append(len(insets))
        own = [] if is_barcode(blobs, held) else _lines(page, blobs.part(held, blobs.text_size(held)))
        insets.append((blobs.extent(held), Passage(own)))
    unclaimed = _outside(blobs, candidates, [extent for extent, _ in insets])
    logos = find_logos(blobs, unclaimed)
    free = _outside(blobs, free, logos)
    insets += [(extent, Passage([])) for extent in logos]

    text = blobs.part(free)
    zones = find_zones(text, np.flatnonzero(text.is_body), [extent for extent, _ in insets], headlines, page.rules)
    tracks = [find_tracks(text, zone.bodies) for zone in zones]
    lines = cut_lines(page, text, [track for each in tracks for track in each])
    columns = [[lines[track] for track in each if track in lines] for each in tracks]
    blocks: list[FoundBlock] = []
    for number, (zone, column) in enumerate(zip(zones, columns, strict=True)):
        if zone.facing and (facing := pair_columns(column, columns[number + 1], blobs.size, zone.among_columns)):
            blocks.append(facing)
            columns[number + 1].clear()
        else:
            blocks += _in_order(zone, column, insets)
    return [block for block in blocks if block.lines]


def _outside(blobs: Blobs, members: Integers, extents: list[Extent]) -> Integers:
    for extent in extents:
        members = np.setdiff1d(members, blobs.within(members, extent))
    return members


def _lines(page: LevelPage, blobs: Blobs) -> list[TextLine]:
    return list(cut_lines(page, blobs, find_tracks(blobs, np.flatnonzero(blobs.is_body))).values())


def _table(page: LevelPage, grid: Grid, members: Integers) -> FoundTable:
    cells = {}
    for cell in grid.cells:
        held = page.blobs.within(members, cell.extent)
        blobs = page.blobs.part(held)
        cells[cell] = _lines(page, blobs)
        if not cells[cell] and blobs.area[held].sum() > 0.02 * blobs.size**2:  # a zero or a dash has no body
            track = Track(blobs.x[held[:1]], blobs.y[held[:1]], held)
            cells[cell] = list(cut_lines(page, blobs, [track]).values())
    return FoundTable(cells, grid.is_boxed)


def _in_order(zone: Zone, lines: list[TextLine], insets: list[tuple[Extent, FoundBlock]]) -> list[FoundBlock]:
    """Set a zone's insets among its lines. Of two that lie side by side, the right one is first."""
    own = sorted((insets[number] for number in zone.insets), key=lambda inset: inset[0][1] + inset[0][3])
    for number in range(1, len(own)):
        (_, top, right, bottom), (left, other_top, _, other_bottom) = own[number - 1][0], own[number][0]
        if left >= right and top < (other_top + other_bottom) / 2 < bottom:
            own[number - 1 : number + 1] = own[number], own[number - 1]
    middles = np.maximum.accumulate([(extent[1] + extent[3]) / 2 for extent, _ in own])
    places = np.maximum.accumulate(np.searchsorted(middles, [(x.extent[1] + x.extent[3]) / 2 for x in lines]))
    runs = {place: [line for _, line in run] for place, run in groupby(zip(places, lines, strict=True), lambda x: x[0])}
    blocks: list[FoundBlock] = [Passage(runs.get(0, []))]
    for place, (_, block) in enumerate(own, 1):
        blocks += [block, Passage(runs.get(place, []))]
    return blocks

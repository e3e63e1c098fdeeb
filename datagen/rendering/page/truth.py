"""Makes the records of a page's regions and cells."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from datagen.core.arrays import Boxes, Points
from datagen.core.boxes import Rect, corners, union
from datagen.core.truth import CellTruth, LineTruth, Polyline, RegionTruth
from datagen.rendering.canvas.courses import course_of, padded
from datagen.rendering.canvas.geometry import convex_hull, rotation
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.page.blocks import (
    Block,
    Checkbox,
    Field,
    Items,
    Stamp,
    Table,
    styled_block,
    with_placed_texts,
)
from datagen.rendering.page.markdown import to_html
from datagen.rendering.page.page import Region, ink_box
from datagen.rendering.typeset.inline_styles import PLAIN, InlineStyle, join_styles
from datagen.rendering.typeset.line import SetLine


def as_printed(region: Region, *, body_is_bold: bool = True) -> Block:
    """Return a region's block with the bold and italics that its lines were drawn in.

    A heading, caption or cell that is bold by the page's design has no mark for it, but a paragraph has.
    """
    is_bold = region.lines and all(line.bold and not line.handwritten for line in region.lines)
    if is_bold and not body_is_bold and region.block.type in ("paragraph", "list"):
        return styled_block(as_printed(region), bold=True)
    if not any(style.bold or style.italic for line in region.lines for style in set(line.styles)):
        return region.block
    printed = "".join(line.text.replace(" ", "") for line in region.lines)
    styles = [
        style
        for line in region.lines
        for char, style in zip(line.text, line.styles or [PLAIN] * len(line.text), strict=True)
        if char != " "
    ]
    done = 0

    def restyled(text: str) -> str:
        nonlocal done
        letters = "".join(text.split())
        if (start := printed.find(letters, done)) < 0:
            return text
        done = start + len(letters)
        own: Iterator[InlineStyle] = iter(styles[start:done])
        return join_styles(text, [PLAIN if char.isspace() else next(own) for char in text])

    if isinstance(region.block, Items):  # a marker is printed before its text
        items = (item._replace(marker=restyled(item.marker), text=restyled(item.text)) for item in region.block.items)
        return replace(region.block, items=tuple(items))
    return with_placed_texts(region.block, lambda text, _: restyled(text))


class RegionRecorder:
    """Finds where regions lie on a finished page. `painted` are its lines, `shift` pixels from where they were set."""

    def __init__(
        self, sheet: Sheet, painted: Sequence[SetLine], lines: Sequence[LineTruth], shift: tuple[int, int], pen: float
    ) -> None:
        self._sheet, self._painted, self._lines, self._shift = sheet, painted, lines, shift
        # The room, as drawn, for ink that has spread or been resampled.
        self._pad = round((1.5 + sheet.moves.spread) * max(pen / sheet.pen, 1))

    def records(self, regions: Sequence[Region]) -> list[RegionTruth]:
        """Return the record of each region. Their lines, in this order, must be the page's."""
        starts = pairwise(accumulate((len(region.lines) for region in regions), initial=0))
        return [self._record(region, [*range(*span)]) for region, span in zip(regions, starts, strict=True)]

    def _record(self, region: Region, own: list[int]) -> RegionTruth:
        box, polygon = self._place_in(region, 0, region.box, own)
        record: RegionTruth = {"type": region.block.type, "box": box, "lines": own, "polygon": polygon}
        if isinstance(region.block, Field):
            record["key"], record["value"] = region.block.key, region.block.value
        elif isinstance(region.block, Checkbox):
            record["checked"] = region.block.checked
        elif isinstance(region.block, Stamp):
            record["text"] = region.block.text
        elif isinstance(region.block, Table) and isinstance(table := as_printed(region), Table):
            record["html"], record["cells"] = to_html(table), self._cells(region, own)
        return record

    def _cells(self, region: Region, indexes: list[int]) -> list[CellTruth]:
        assert isinstance(region.block, Table)
        records: list[CellTruth] = []
        first = 0
        for number, (cell, (drawn, count)) in enumerate(zip(region.block.cells, region.cells, strict=True), 1):
            own = indexes[first : (first := first + count)]
            box, polygon = self._place_in(region, number, drawn, own)
            records.append(
                {
                    "row": cell.row,
                    "column": cell.column,
                    "row_span": cell.row_span,
                    "column_span": cell.column_span,
                    "header": cell.header,
                    "text": cell.text.replace("\n", " "),
                    "box": box,
                    "polygon": polygon,
                    "lines": own,
                }
            )
        return records

    def _place_in(self, region: Region, number: int, drawn: Rect | None, own: list[int]) -> tuple[list[int], Polyline]:
        """Return the box and polygon of a region, which is number 0, or of one of its cells."""
        if region.strips is not None:
            return self._place_stepped(region.strips, own)
        if not region.turn:
            return self._place(drawn, own)
        pad = self._pad if self._sheet.moves or region.turn.degrees % 90 else 0
        lines = [self._painted[index] for index in own]
        parts = [np.concatenate(padded(course_of(line), pad)[::2]) + np.array([line.x, line.y]) for line in lines]
        if drawn:
            parts.append(region.turn.corners[number] + drawn[:2] + self._shift)
        axes = rotation(region.turn.degrees)
        upright = np.concatenate(parts) @ axes
        # A gloss's lines may be staggered along a margin, where a rectangle around them would cover the text.
        around = np.array(corners([*upright.min(axis=0), *upright.max(axis=0)])) if drawn else convex_hull(upright)
        around = np.roll(around, -around.sum(axis=1).argmin(), axis=0) @ axes.T
        polygon = np.rint(self._sheet.outline(around)).clip(0, self._sheet.shape[::-1]).astype(int).tolist()
        reached = [(x, y, x, y) for x, y in polygon] if drawn else []
        return [*union([*(self._lines[index]["box"] for index in own), *reached])], polygon

    def _place_stepped(self, strips: list[Rect], own: list[int]) -> tuple[list[int], Polyline]:
        """Return the box and polygon of a picture that covers these strips, or of lines that flow around one."""
        pad = np.array([-1, -1, 1, 1]) * self._pad * bool(self._sheet.moves)
        inks = [ink_box([self._painted[index]]) + pad for index in own]
        rows = np.array(inks) if own else np.add(strips, self._shift * 2)
        polygon = np.rint(self._sheet.outline(_steps(rows))).clip(0, self._sheet.shape[::-1]).astype(int).tolist()
        return [*union([self._lines[index]["box"] for index in own] or [(x, y, x, y) for x, y in polygon])], polygon

    def _place(self, drawn: Rect | None, own: list[int]) -> tuple[list[int], Polyline]:
        """Return the box and polygon of an area and its lines, or with no area, of the lines' ink."""
        boxes = [self._lines[index]["box"] for index in own]
        areas = []
        if drawn:
            across, down = self._shift
            areas.append((drawn[0] + across, drawn[1] + down, drawn[2] + across, drawn[3] + down))
        if not self._sheet.moves:
            box = [*union([*boxes, *areas])]
            return box, corners(box)
        if own:
            (x0, y0, x1, y1), pad = ink_box([self._painted[index] for index in own]), self._pad
            areas.append((x0 - pad, y0 - pad, x1 + pad, y1 + pad))
        moved = np.rint(self._sheet.outline(union(areas)))
        polygon = np.minimum(np.maximum(moved, 0), self._sheet.shape[::-1]).astype(int).tolist()
        if drawn:
            boxes.append([*union((x, y, x, y) for x, y in polygon)])
        return [*union(boxes)], polygon


def _steps(rows: Boxes) -> Points:
    """Return the outline, clockwise from its top left, of boxes that lie one under another."""
    boxes = rows.tolist()
    for upper, lower in pairwise(boxes):  # neighbours must share some width
        shared = min(upper[2] - upper[0], lower[2] - lower[0]) // 3 + 1
        lower[0], lower[2] = min(lower[0], upper[2] - shared), max(lower[2], upper[0] + shared)
    sides = []
    for edge, outwards in ((2, 1), (0, -1)):
        side = [(boxes[0][edge], boxes[0][1])]
        for upper, lower in pairwise(boxes):
            if step := outwards * (lower[edge] - upper[edge]):
                y = lower[1] if step > 0 else upper[3]
                side += [(upper[edge], y), (lower[edge], y)]
        sides.append([*side, (boxes[-1][edge], boxes[-1][3])])
    right, left = sides
    return np.array([left[0], *right, *left[:0:-1]], np.float64)

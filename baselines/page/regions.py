"""Hold a page as it was read: regions of lines, each with its text."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import cv2
import numpy as np

from baselines.layout import TextLine
from baselines.layout.tables import GridCell


@dataclass(frozen=True, eq=False)
class ReadLine:
    """A line found on the page, with the text that was read in it."""

    found: TextLine
    text: str
    bulleted: bool = False
    confidence: float = 1.0

    @cached_property
    def darkness(self) -> float:
        """Return the ink's mean distance from white, in grey levels."""
        return 255 - float(cv2.mean(self.found.image, self.found.ink)[0])

    @cached_property
    def stroke(self) -> float:
        """Return the pen's thickness: twice the ink's area over its perimeter."""
        contours = cv2.findContours(self.found.ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
        return 2 * cv2.countNonZero(self.found.ink) / max(sum(cv2.arcLength(each, True) for each in contours), 1)

    @cached_property
    def ascent(self) -> float:
        """Return how far the tall letters reach above the baseline. Dots and marks do not count."""
        _, top, _, height, _ = cv2.connectedComponentsWithStats(self.found.ink)[2][1:].T
        baseline = self.found.baseline_row
        standing = baseline - top[top + height > baseline - 1.5 * self.stroke]
        return max(float(np.percentile(standing, 90)), 1) if len(standing) else 1.0


class ReadCell(NamedTuple):
    """A table's cell, with the text that was read in it."""

    place: GridCell
    text: str


@dataclass
class ReadRegion:
    """A paragraph, heading, list, verse or table, with the lines that were read in it."""

    type: str  # as in a generated page's truth
    lines: list[ReadLine]
    level: int = 0  # of a heading
    cells: list[ReadCell] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)


PagePart = ReadRegion | list[ReadLine]  # a table or a verse, or a run of lines that is yet to be grouped


def table_parts(cells: dict[GridCell, list[ReadLine]], is_boxed: bool) -> list[PagePart]:
    """Return a table's region, with any rows that are really a receipt's fields as paragraphs around it.

    Those are rows of a key with a colon and its value, at the head or foot of a table that has no box.
    """
    rows: list[list[ReadLine]] = [[] for _ in range(max(place.row + place.row_span for place in cells))]
    for place, lines in cells.items():
        rows[place.row] += lines

    def is_field(row: list[ReadLine]) -> bool:
        return 0 < len(row) <= 2 and row[0].text.endswith(":")

    first, end = 0, len(rows)
    if not is_boxed and all(place.row_span == 1 for place in cells):
        first = len(list(takewhile(is_field, rows)))
        end -= len(list(takewhile(is_field, rows[first:][::-1])))
    texts = [
        ReadCell(place._replace(row=place.row - first), " ".join(line.text for line in lines))
        for place, lines in cells.items()
        if first <= place.row < end
    ]
    lines = [line for row in rows[first:end] for line in row]
    above, below = ([ReadRegion("paragraph", row) for row in part] for part in (rows[:first], rows[end:]))
    return [*above, *[ReadRegion("table", lines, cells=texts)] * bool(lines), *below]

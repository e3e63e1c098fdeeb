"""A page as it was read: regions of lines, each with its text."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from baselines.layout import TextLine
from baselines.layout.tables import GridCell


@dataclass(frozen=True, eq=False)
class ReadLine:
    found: TextLine
    text: str
    bulleted: bool = False

    @cached_property
    def stroke(self) -> float:
        """The pen's thickness: twice the ink's area over its perimeter."""
        contours = cv2.findContours(self.found.ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
        return 2 * cv2.countNonZero(self.found.ink) / max(sum(cv2.arcLength(each, True) for each in contours), 1)

    @cached_property
    def ascent(self) -> float:
        """How far the tall letters reach above the baseline. Dots and marks do not count."""
        _, top, _, height, _ = cv2.connectedComponentsWithStats(self.found.ink)[2][1:].T
        baseline = self.found.baseline_row
        standing = baseline - top[top + height > baseline - 1.5 * self.stroke]
        return max(float(np.percentile(standing, 90)), 1) if len(standing) else 1.0


class ReadCell(NamedTuple):
    place: GridCell
    text: str


@dataclass
class Region:
    type: str  # as in a generated page's truth
    lines: list[ReadLine]
    level: int = 0  # of a heading
    cells: list[ReadCell] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)


Part = Region | list[ReadLine]  # a table or a verse, or a run of lines that is yet to be grouped

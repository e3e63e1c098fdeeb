"""Describe the course of a line: its baseline, which may bend, and how far its ink reaches on each side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from baselines.shared.arrays import Floats

# A line's core is the band that the finder marks. It is in ascents above the baseline, and stops short of the ends.
CORE_FOOT, CORE_TOP, CORE_INSET, SHORTEST_CORE = 0.02, 0.52, 0.15, 0.5


class Course(NamedTuple):
    """Where a line runs. Pixel [j, i] covers i to i + 1 and j to j + 1."""

    baseline: Floats  # [point, x or y], from the line's left end as seen upright
    ascent: float
    descent: float

    @property
    def height(self) -> float:
        return self.ascent + self.descent

    @property
    def length(self) -> float:
        return float(np.hypot(*(self.baseline[-1] - self.baseline[0])))

    @property
    def along(self) -> Floats:
        """Return the unit vector from the left end to the right."""
        chord: Floats = self.baseline[-1] - self.baseline[0]
        return chord / self.length if self.length else np.array([1.0, 0.0])

    @property
    def up(self) -> Floats:
        """Return the unit vector from the baseline towards the tops of the letters."""
        return upwards(self.along)

    def band(self, foot: float, top: float, inset: float = 0) -> Floats:
        """Return the outline, clockwise, between two heights above the baseline. `inset` shortens each end."""
        line = self.baseline.copy()
        line[0] += inset * self.along
        line[-1] -= inset * self.along
        return np.concatenate([line + top * self.up, line[::-1] + foot * self.up])

    def core(self, thinner: float = 0) -> Floats:
        """Return the outline of the core, less `thinner` pixels all round."""
        inset = min(CORE_INSET * self.ascent, (self.length - SHORTEST_CORE * self.ascent) / 2)
        return self.band(CORE_FOOT * self.ascent + thinner, CORE_TOP * self.ascent - thinner, inset + thinner)

    def moved(self, matrix: Floats) -> "Course":
        """Return the course in an image that a 2 × 3 matrix has made of its own."""
        moved = self._replace(baseline=self.baseline @ matrix[:, :2].T + matrix[:, 2])
        scale = abs(float(matrix[:, :2] @ self.up @ moved.up))
        return Course(moved.baseline, self.ascent * scale, self.descent * scale)


def upwards(along: Floats) -> Floats:
    """Return the directions a quarter turn anticlockwise, as seen, from these."""
    return np.stack([along[..., 1], -along[..., 0]], axis=-1)


def joined(courses: Sequence[Course]) -> Course:
    """Return the course of a line that was found in pieces."""
    along = max(courses, key=lambda course: course.length).along
    points = np.concatenate([course.baseline for course in courses])
    ascent, descent = np.average([course[1:] for course in courses], 0, [course.length for course in courses])
    return Course(points[np.argsort(points @ along)], ascent, descent)


def usual_height(courses: Sequence[Course], share: float = 0.5) -> float:
    """Return the height of line that this share of the text stays under."""
    heights = np.array([course.height for course in courses])
    order = np.argsort(heights)
    letters = np.cumsum((np.array([course.length for course in courses]) / heights + 1e-3)[order])
    return float(heights[order[np.searchsorted(letters, share * letters[-1])]])


def usual_direction(courses: Sequence[Course]) -> Floats:
    """Return the unit vector along which most of the text runs. Lines that cross it have no say."""
    alongs = np.array([course.along for course in courses])
    letters = np.array([course.length / course.height for course in courses]) + 1e-3
    alike = alongs @ alongs.T > 0.85
    total: Floats = (letters * alike[(alike @ letters).argmax()]) @ alongs
    return total / float(np.hypot(*total))

"""Tell verse, whose half-lines are read across, from two columns of prose."""

from dataclasses import dataclass

import cv2
import numpy as np

from baselines.layout.text_line import TextLine

_MIN_PAIRED = 0.8  # the share of lines that have another beside them
# In text heights.
_MAX_HALF_LINE = 22
_MIN_CAESURA = 1.5


@dataclass(frozen=True)
class FacingColumns:
    """Two columns whose lines lie level with each other. A reader of their text may know better than `is_verse`."""

    rows: list[tuple[TextLine | None, TextLine | None]]  # right, left
    is_verse: bool

    @property
    def columns(self) -> list[list[TextLine]]:
        return [[line for row in self.rows if (line := row[side])] for side in (0, 1)]

    @property
    def lines(self) -> list[TextLine]:
        return [line for part in (self.rows if self.is_verse else self.columns) for line in part if line]


def pair_columns(right: list[TextLine], left: list[TextLine], size: float, among_columns: bool) -> FacingColumns | None:
    """Pair the lines of two columns, or return None if too few of them are level."""
    rows: list[tuple[TextLine | None, TextLine | None]] = []
    waiting = list(left)
    for line in right:
        while waiting and waiting[0].level_baseline < line.level_baseline - 0.6 * size:
            rows.append((None, waiting.pop(0)))
        is_level = waiting and waiting[0].level_baseline < line.level_baseline + 0.6 * size
        rows.append((line, waiting.pop(0) if is_level else None))
    rows += [(None, line) for line in waiting]
    pairs = [(first, second) for first, second in rows if first and second]
    if len(pairs) < 2 or 2 * len(pairs) < _MIN_PAIRED * (len(right) + len(left)):
        return None
    return FacingColumns(rows, not among_columns and _looks_like_verse(pairs, size))


def _looks_like_verse(pairs: list[tuple[TextLine, TextLine]], size: float) -> bool:
    """Verse has short halves of one width, on one baseline, and none of the signs of paragraphs and sentences."""
    pairs = pairs[:-1] if len(pairs) > 2 else pairs  # the last row may be the poet's name
    left, _, right, _ = np.array([[line.extent for line in pair] for pair in pairs]).transpose(2, 0, 1)
    usual = np.median(right - left, axis=0)
    if usual.max() > min(1.25 * usual.min(), _MAX_HALF_LINE * size):
        return False
    from_left, from_right = left - np.median(left, axis=0), np.median(right, axis=0) - right
    is_justified = np.percentile(abs(from_left), 70) < 0.4 * size
    is_indented = (from_right > size) & (abs(from_left) < 0.4 * size) & is_justified
    is_short = (from_left > 0.35 * usual) & (abs(from_right) < 0.4 * size)
    steps = np.array([first.level_baseline - second.level_baseline for first, second in pairs])
    breaks = (is_indented | is_short).sum() + (abs(steps - np.median(steps)) > 0.4 * size).sum() / 2
    stops = sum(_has_stop_inside(line, size) for pair in pairs for line in pair)
    return bool(breaks + stops / 2 < 1 + len(pairs) // 25)


def _has_stop_inside(line: TextLine, size: float) -> bool:
    """Look for a round dot on the baseline, alone in its columns, with a space after it and then more text."""
    inked = line.ink.max(axis=0)
    for x, y, width, height, area in cv2.connectedComponentsWithStats(line.ink)[2][1:].tolist():
        is_dot = max(width, height) < min(0.3 * size, 1.4 * min(width, height)) and area > 0.6 * width * height
        if is_dot and abs(y + height - line.baseline_row) < 0.15 * size and inked[:x].any():
            after = inked[max(x - round(0.3 * size), 0) : x]
            if not after.any() and line.ink[:, x : x + width].sum() == area:
                return True
    return False


def half_lines(line: TextLine, size: float) -> tuple[TextLine, TextLine] | None:
    """Return the right and the left half, if the line's one wide gap is in its middle, as a verse's is."""
    inked = np.flatnonzero(line.ink.any(axis=0))
    gaps = np.diff(inked)
    if len(gaps) < 8 * size:
        return None
    second, widest = np.argsort(gaps)[-2:]
    left, right = inked[widest] - inked[0], inked[-1] - inked[widest + 1]
    if gaps[widest] < max(_MIN_CAESURA * size, 2 * gaps[second]) or gaps[widest] > min(left, right):
        return None
    if max(left, right) > min(1.2 * min(left, right), _MAX_HALF_LINE * size):
        return None
    margin = min(inked[0], gaps[widest] // 2)
    return line.columns(inked[widest + 1] - margin, line.ink.shape[1]), line.columns(0, inked[widest] + 1 + margin)

"""Group a column's lines into headings, paragraphs and lists, and mark running heads, page numbers and notes."""

import re
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from baselines.layout import TextLine
from baselines.layout.rules import FoundRule
from baselines.page.regions import ReadLine, ReadRegion

NUMBERED = re.compile(r"(\d{1,2} ?[.)-]|\(\d{1,2}\)) +(?=\D)")
_PAGE_NUMBER = re.compile(r"\W*\d{1,4}\W*")
_MAX_HEADING_WORDS = 14


class BodyMetrics(NamedTuple):
    """The measures of a page's usual text, in pixels."""

    ascent: float
    stroke: float
    pitch: float
    darkness: float  # in grey levels

    @classmethod
    def of(cls, columns: list[list[ReadLine]]) -> "BodyMetrics":
        """Measure the text of these columns, weighting each line by its length."""
        lines = [line for column in columns for line in column]
        letters = [len(line.text) for line in lines]
        measures = [(line.ascent, line.stroke, line.darkness) for line in lines]
        ascent, stroke, darkness = np.median(np.repeat(measures, letters, axis=0), axis=0)
        pitches = [_pitch(*pair) for column in columns for pair in pairwise(column)]
        return cls(ascent, stroke, float(np.percentile(pitches, 35)) if len(pitches) > 2 else 3 * ascent, darkness)

    def is_larger(self, line: ReadLine) -> bool:
        """Tell whether a line is in a heading's type: larger, or bold."""
        size, weight = line.ascent / self.ascent, line.stroke / self.stroke
        return len(line.text.split()) <= _MAX_HEADING_WORDS and size > 0.9 and weight > 1.1 and size * weight > 1.4


def without_bullet(line: TextLine, size: float) -> TextLine | None:
    """Return the rest of a line that starts with a bullet, or None. A line reader would read the bullet as a letter."""
    inked = np.flatnonzero(line.ink.any(axis=0))
    breaks = np.flatnonzero(np.diff(inked) > 1)
    if len(breaks) < 2:
        return None
    end, start = inked[breaks[-1]] + 1, inked[breaks[-1] + 1]
    contours = cv2.findContours(np.ascontiguousarray(line.ink[:, start:]), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    _, top, width, height = cv2.boundingRect(contours[0])
    if len(contours) > 1 or start - end < 0.55 * size or not 0.3 * size < width < 0.9 * size:
        return None
    shape = cv2.drawContours(np.zeros_like(line.ink[:, start:]), contours, 0, 1, cv2.FILLED)
    shape = shape[top : top + height, :width]
    is_symmetric = min((shape & shape[::-1]).sum(), (shape & shape[:, ::-1]).sum()) > 0.88 * shape.sum()
    if not (is_symmetric and abs(width - height) <= 0.15 * width + 1 and top + height / 2 < line.baseline_row):
        return None
    return line.columns(0, min(end + inked[0], start - 2))


def group_lines(lines: list[ReadLine], body: BodyMetrics) -> list[ReadRegion]:
    """Return the regions of one run of lines."""
    left, right = min(line.found.extent[0] for line in lines), max(line.found.extent[2] for line in lines)
    regions: list[ReadRegion] = []
    for number, line in enumerate(lines):
        x0, _, x1, _ = line.found.extent
        is_centred = min(x0 - left, right - x1) > 3 * body.ascent and abs(x0 - left - right + x1) < 2 * body.ascent
        is_apart = not number or _pitch(lines[number - 1], line) > 1.15 * body.pitch
        is_title = is_centred and is_apart and line.ascent > 0.9 * body.ascent and line.text[-1].isalpha()
        if line.bulleted or (NUMBERED.match(line.text) and not body.is_larger(line)):
            kind = "list"
        else:
            kind = "heading" if body.is_larger(line) or is_title else "paragraph"
        if regions and _continues(regions[-1], line, kind, body, left):
            regions[-1].lines.append(line)
        else:
            regions.append(ReadRegion(kind, [line]))
    return regions


def _pitch(above: ReadLine, below: ReadLine) -> float:
    return below.found.level_baseline - above.found.level_baseline


def _continues(region: ReadRegion, line: ReadLine, kind: str, body: BodyMetrics, left: int) -> bool:
    last = region.lines[-1]
    pitch = _pitch(last, line)
    if "heading" in (kind, region.type):
        return kind == region.type and 0.85 < line.ascent / last.ascent < 1.18 and pitch < 2.8 * line.ascent
    if kind == "list":
        return region.type == "list" and pitch < 1.5 * body.pitch
    # A line ends its paragraph if the next line's first word would have fitted.
    x0, _, x1, _ = line.found.extent
    word = (x1 - x0) * (len(line.text.split()[0]) + 1) / len(line.text)
    is_full = last.found.extent[0] - left < word + 2.5 * body.ascent
    is_indented = region.type == "paragraph" and last.found.extent[2] - x1 > body.ascent
    return is_full and not is_indented and pitch < 1.17 * body.pitch


def rank_headings(regions: list[ReadRegion]) -> None:
    """Number the headings' levels by the size of their type."""
    level, size = 0, np.inf
    for region in sorted((x for x in regions if x.type == "heading"), key=lambda x: -x.lines[0].ascent):
        if region.lines[0].ascent < 0.85 * size:
            level, size = min(level + 1, 6), region.lines[0].ascent
        region.level = level


def mark_heads_and_notes(regions: list[ReadRegion], body: BodyMetrics, across: list[FoundRule]) -> None:
    """Mark the running head, the page number, and the notes in small type under a rule."""
    if len(regions) < 2:
        return
    for region in (regions[0], regions[-1]):
        if region.type != "table" and _PAGE_NUMBER.fullmatch(region.text):
            region.type = "page-number"
    first, line = regions[0], regions[0].lines[0]
    if first.type in ("paragraph", "heading") and len(first.lines) == 1 and not body.is_larger(line):
        below = min(each.found.extent[1] for region in regions[1:] for each in region.lines)
        is_ruled = any(line.found.extent[3] <= rule.at < below for rule in across)
        is_spread = np.diff(np.flatnonzero(line.found.ink.any(axis=0))).max(initial=0) > 4 * body.ascent
        if is_ruled or is_spread or (line.ascent < 0.9 * body.ascent and below - line.found.extent[3] > body.pitch / 2):
            first.type = "header"
    notes: list[ReadRegion] = []
    for region in reversed([region for region in regions if region.type != "page-number"][1:]):
        if region.type not in ("paragraph", "list"):
            break
        notes.append(region)
        x0, top, x1, _ = region.lines[0].found.extent
        if any(top - body.pitch < at < top and start < x1 and x0 < end for at, start, end in across):
            if np.median([line.ascent for note in notes for line in note.lines]) < 0.93 * body.ascent:
                for note in notes:
                    note.type = "footnote"
            break

"""Lists lines and words as text detectors take them: an outline with its text."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from datagen.core.boxes import corners
from datagen.core.truth import LineTruth, PieceTruth, Polyline, Truth
from datagen.dataset.reader import Dataset
from datagen.formats.exporting.omissions import NO_TEXT
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.targets import boxed_records
from datagen.formats.exporting.xml_pages import from_own_left, is_stored, letters_in, text_in


class TextBox(NamedTuple):
    """A line or a word. Its text is empty if it was not transcribed."""

    text: str
    polygon: Polyline
    quad: Polyline  # four corners, clockwise from the text's own top left


def text_boxes(
    dataset: Dataset, options: ExportOptions, split: str, level: str
) -> Iterator[tuple[Truth, list[TextBox]]]:
    """Yield each record of a split whose text is all in lines or words with outlines, and those."""
    for record in boxed_records(dataset, options, level, split):
        lines = record.get("lines") or []
        if level == "line":
            boxes = [_line_box(dataset, record, line) for line in lines]
        else:
            quads = ((line, word, word_quad(dataset, record, line, word)) for line in lines for word in line["words"])
            boxes = [TextBox(text_in(line, word), quad, quad) for line, word, quad in quads]
        if boxes:
            yield record, boxes
        else:
            options.omissions.leave_out(record, NO_TEXT)


def rightwards(record: Truth, line: LineTruth) -> Polyline:
    """Return a line's baseline from the text's own left, or a level one if it has none."""
    return from_own_left(line["baseline"], line, is_stored(record)) if line.get("baseline") else [[0, 0], [1, 0]]


def word_quad(dataset: Dataset, record: Truth, line: LineTruth, word: PieceTruth) -> Polyline:
    """Return the rectangle along the baseline that holds a word's letters, and no more height than its line has."""
    boxes = [letter["box"] for letter in letters_in(line, word)] or [word["box"]]
    return _quad(dataset, record, line, [point for box in boxes for point in corners(box)])


def _line_box(dataset: Dataset, record: Truth, line: LineTruth) -> TextBox:
    polygon = line.get("polygon") or corners(line["box"])
    return TextBox(line.get("text") or "", polygon, _quad(dataset, record, line, polygon))


def _quad(dataset: Dataset, record: Truth, line: LineTruth, points: Polyline) -> Polyline:
    baseline = np.array(rightwards(record, line), np.float64)
    angle = np.arctan2(*(baseline[-1] - baseline[0])[::-1])
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    turned = np.array(points) @ axes.T
    low, high = turned.min(axis=0), turned.max(axis=0)
    if "source" not in dataset.manifest and line.get("polygon"):  # upright boxes of turned letters overshoot it
        outline = np.array(line["polygon"]) @ axes.T
        low, high = np.maximum(low, outline.min(axis=0)), np.minimum(high, outline.max(axis=0))
    quad = np.rint(np.array(corners([*low, *high])) @ axes)
    inside: Polyline = np.clip(quad, 0, (record["width"], record["height"])).astype(int).tolist()
    return inside

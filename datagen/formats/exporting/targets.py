"""What a detector is to find in a sample: the boxes of one level, each with a class."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from types import MappingProxyType
from typing import NamedTuple

from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.truth import BoxTruth, Polyline, Truth
from datagen.dataset.reader import Dataset
from datagen.formats.exporting.options import LEVELS
from datagen.formats.outlines import outlined

log = logging.getLogger("datagen")

_PLACE_IN_TABLE = ("row", "column", "row_span", "column_span", "header")


class Target(NamedTuple):
    label: str  # a letter's label or a region's type; at other levels, the level's name
    box: BoxTruth
    text: str
    polygon: Polyline | None = None
    details: Mapping[str, object] = MappingProxyType({})


def targets(record: Truth, level: str) -> Iterator[Target]:
    if level in ("region", "cell"):
        return _regions(record) if level == "region" else _cells(record)
    return _pieces(record, level)


def _regions(record: Truth) -> Iterator[Target]:
    for order, region in enumerate(record.get("regions") or ()):
        if region.get("box"):
            text = "\n".join(record["lines"][number].get("text") or "" for number in region["lines"])
            details = {"reading_order": order} | ({"html": region["html"]} if region.get("html") else {})
            yield Target(region["type"], region["box"], text, region.get("polygon"), details)


def _cells(record: Truth) -> Iterator[Target]:
    tables = (region["cells"] for region in record.get("regions") or () if region.get("cells"))
    for table, cells in enumerate(tables):
        for cell in cells:
            place = {key: value for key, value in cell.items() if key in _PLACE_IN_TABLE}
            yield Target("cell", cell["box"], cell["text"], cell.get("polygon"), {"table": table, **place})


def _pieces(record: Truth, level: str) -> Iterator[Target]:
    if level == "letter" and record.get("label") and record.get("box"):
        yield Target(record["label"], record["box"], record.get("text") or "")
    lines = record.get("lines") or []
    for line in compress(lines, outlined(record)) if level == "line" else lines:
        text = line.get("text") or ""
        if level == "line":
            yield Target(level, line["box"], text, line.get("polygon"))
        elif level == "letter":
            for letter in line.get("letters") or ():
                yield Target(letter.get("label") or level, letter["box"], text[slice(*letter["span"])])
        else:
            for piece in (line.get("words") if level == "word" else line.get("paws")) or ():
                yield Target(level, piece["box"], text[slice(*piece["span"])])


def usual_level(dataset: Dataset) -> str:
    """Return words for drawn text, lines for imported pages, and letters for glyphs."""
    if dataset.kind == "glyphs":
        return "letter"
    return "line" if "source" in dataset.manifest else "word"


def find_classes(dataset: Dataset, level: str) -> list[str]:
    """Return the classes of all splits, so that a class has one number whichever split is exported."""
    labels: set[str] = set()
    unboxed = 0
    for record in progress(dataset.records(), "classes", "record", len(dataset)):
        labels.update(target.label for target in targets(record, level))
        if level in ("word", "letter"):  # a line of digits or Latin rightly has no sub-words
            unboxed += sum(not line.get(f"{level}s") for line in record.get("lines") or ())
        elif level == "line":
            unboxed += outlined(record).count(False)
    if not labels:
        raise no_boxes(dataset, level)
    if unboxed:
        log.warning("%d lines have no %s boxes; a detector will take their ink for background", unboxed, level)
    return sorted(labels)


def has_boxes(dataset: Dataset, level: str) -> bool:
    return any(any(targets(record, level)) for record in dataset.records())


def no_boxes(dataset: Dataset, level: str, levels: Sequence[str] = LEVELS) -> InputError:
    first = next(dataset.records())
    # A region is seldom what someone wanted who asked for something finer.
    others = [
        other for other in levels if (other not in LEVELS[:2] or level in LEVELS[:2]) and any(targets(first, other))
    ]
    hint = f"use --level {' or '.join(others)}" if others else "this format needs to know where the text lies"
    return InputError(f"{dataset.path} has no {level} boxes: {hint}")

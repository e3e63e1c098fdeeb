"""Lists what a detector is to find in a sample: the boxes of one level, each with a class."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from types import MappingProxyType
from typing import NamedTuple

from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.truth import BoxTruth, Polyline, Truth
from datagen.dataset.reader import Dataset
from datagen.formats.exporting.options import LEVELS, ExportOptions
from datagen.formats.outlines import outlined

_PLACE_IN_TABLE = ("row", "column", "row_span", "column_span", "header")


class Target(NamedTuple):
    """One box for a detector to find."""

    label: str  # a letter's label or a region's type; at other levels, the level's name
    box: BoxTruth
    text: str
    polygon: Polyline | None = None
    details: Mapping[str, object] = MappingProxyType({})


def targets(record: Truth, level: str) -> Iterator[Target]:
    """Yield a record's boxes of one level."""
    if level in ("region", "cell"):
        return _regions(record) if level == "region" else _cells(record)
    return _pieces(record, level)


def _regions(record: Truth) -> Iterator[Target]:
    for order, region in enumerate(record.get("regions") or ()):
        if region.get("box"):
            texts = [record["lines"][number].get("text") or "" for number in region["lines"]]
            text = "\n".join(texts) if all(texts) else ""  # a part of its text is not its text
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
    """Return words for drawn text, lines for imported pages and templates, and letters for glyphs."""
    if dataset.kind == "glyphs":
        return "letter"
    return "line" if "source" in dataset.manifest or "templates" in dataset.manifest else "word"


def find_classes(dataset: Dataset, level: str) -> list[str]:
    """Return the classes of all splits, so that a class has one number whichever split is exported."""
    records = progress(dataset.records(), "classes", "record", len(dataset))
    labels = {target.label for record in records for target in targets(record, level)}
    if not labels:
        raise no_boxes(dataset, level)
    return sorted(labels)


def boxed_records(dataset: Dataset, options: ExportOptions, level: str, split: str | None = None) -> Iterator[Truth]:
    """Yield the records in which all text has boxes of a level. A detector would learn other text as background."""
    for record in options.whole_records(dataset, split):
        if _is_all_boxed(record, level):
            yield record
        else:
            options.omissions.leave_out(record, f"with text outside any {level} box")


def _is_all_boxed(record: Truth, level: str) -> bool:
    lines, regions = record.get("lines") or [], record.get("regions") or []
    if not lines and not regions:
        return level == "letter" if record.get("label") else not (record.get("text") or record.get("markdown"))
    if level == "region":
        held = {number for region in regions if region.get("box") for number in region["lines"]}
        return len(held) == len(lines)
    if level == "cell":
        return bool(regions) and all(region.get("cells") for region in regions if region["type"] == "table")
    if level == "line":
        return all(outlined(record))
    # A line of digits or Latin rightly has no sub-words.
    return all(line.get("words" if level == "word" else "letters") for line in lines)


def has_boxes(dataset: Dataset, level: str) -> bool:
    """Return whether any record has a box of this level."""
    return any(any(targets(record, level)) for record in dataset.records())


def no_boxes(dataset: Dataset, level: str, levels: Sequence[str] = LEVELS) -> InputError:
    """Return the error for a dataset that lacks a level's boxes. It offers those of `levels` that the dataset has."""
    first = next(dataset.records())
    # A region is seldom what someone wanted who asked for something finer.
    others = [
        other for other in levels if (other not in LEVELS[:2] or level in LEVELS[:2]) and any(targets(first, other))
    ]
    hint = f"use --level {' or '.join(others)}" if others else "this format needs to know where the text lies"
    return InputError(f"{dataset.path} has no {level} boxes: {hint}")

"""Arranges a record as regions of lines for the PAGE and ALTO writers, and puts a file beside each image."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

import cv2
import numpy as np

from datagen.core.boxes import corners, union
from datagen.core.errors import InputError
from datagen.core.truth import CellTruth, LetterTruth, LineTruth, PieceTruth, Polyline, RegionTruth, Truth
from datagen.dataset.reader import Dataset
from datagen.formats.direction import likely_direction
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.foreign_page import bounds
from datagen.formats.xml_file import write_xml

# Where a table's cells and a figure's labels go: after it on the page, inside it, or nowhere, so that it holds their
# lines itself. kraken and eScriptorium read only the lines of regions that lie directly on the page.
CellPlace = Literal["beside", "inside", "none"]

GRAPHIC_TYPES = ("stamp", "signature", "checkbox")

# Where a baseline is unknown, it is put this far down the line's box: kraken drops a line without one.
_BASELINE_DEPTH = 0.7


class Area(NamedTuple):
    """A region, or a part of a table or figure. It holds either lines or parts.

    Each line has a baseline from the text's own left. Its polygon is empty if its source did not say where it lies.
    """

    type: str
    outline: Polyline
    lines: list[LineTruth]
    parts: Sequence["Area"] = ()
    cell: CellTruth | None = None
    text: str = ""  # of a stamp
    checked: bool | None = None

    @property
    def is_figure(self) -> bool:
        return self.type in ("figure", *GRAPHIC_TYPES) and not self.lines

    @property
    def content(self) -> str:
        """A stamp's text, or a checkbox's state in words."""
        return self.text or ("" if self.checked is None else "checked" if self.checked else "not checked")


class Reading(NamedTuple):
    """What a document says of its text, if that is a recognizer's reading and not truth."""

    engine: str
    settings: Mapping[str, str]  # the model and the options
    confidence: float | None
    dpi: tuple[int, int] | None  # of the image, across and down

    @property
    def listed_settings(self) -> str:
        return "; ".join(f"{name}={value}" for name, value in self.settings.items())


def write_documents(
    dataset: Dataset, out: Path, options: ExportOptions, build: Callable[[Truth, str, str, CellPlace], Element]
) -> None:
    """Write each image, and beside it the XML that `build(record, image name, level, place of cells)` returns."""
    place: CellPlace = "none" if options.flat else "inside" if options.nested else "beside"
    for record in options.whole_records(dataset):
        image = out / record["split"] / f"{record['id']}.png"
        image.parent.mkdir(exist_ok=True)
        write_xml(build(record, image.name, options.level or "word", place), image.with_suffix(".xml"))
        image.write_bytes(dataset.png(record))


def areas_of(record: Truth, place: CellPlace) -> Iterator[tuple[str, Area]]:
    """Yield the areas that lie directly on the page, in reading order, each with an id."""
    for index, area in enumerate(_regions(record, flat=place == "none")):
        yield f"r{index}", area
        if place == "beside":
            yield from ((f"r{index}c{number}", part) for number, part in enumerate(area.parts))


def _regions(record: Truth, flat: bool) -> Iterator[Area]:
    """Yield the regions in reading order. If `flat`, tables and figures hold their lines themselves."""
    if record.get("lines") == [] and "text" not in record:  # a blank page that was read
        return
    given = record.get("lines") or ([] if record.get("regions") else [_only_line(record)])
    lines = [_whole(line, is_stored(record)) for line in given]
    for region in record.get("regions") or [RegionTruth(type="paragraph", lines=[*range(len(lines))])]:
        inside = [lines[number] for number in region["lines"]]
        outline = _outline(region, inside)
        if flat or not _has_parts(region):
            yield Area(region["type"], outline, inside, text=region.get("text") or "", checked=region.get("checked"))
        elif cells := region.get("cells"):
            held = ([lines[number] for number in cell["lines"]] for cell in cells)
            parts = [Area("cell", _outline(cell, own), own, cell=cell) for cell, own in zip(cells, held, strict=True)]
            yield Area(
                region["type"], _widened(outline, [point for part in parts for point in part.outline]), [], parts
            )
        else:
            yield Area(region["type"], outline, [], [Area(region["type"], outline, inside)])


def _has_parts(region: RegionTruth) -> bool:
    return bool(region.get("cells") or (region["type"] == "figure" and region["lines"]))


def _outline(region: RegionTruth | CellTruth, lines: Sequence[LineTruth]) -> Polyline:
    """Return a region's outline, widened to hold its lines: a rotated line's polygon reaches beyond its ink."""
    points = [point for line in lines for point in (*line["polygon"], *line["baseline"])]
    if region.get("polygon"):
        return _widened(region["polygon"], points)
    boxes = [line["box"] for line in lines] + ([region["box"]] if "box" in region else [])
    return corners(bounds(points + corners(union(boxes))))


def _widened(polygon: Polyline, points: Polyline) -> Polyline:
    contour = np.array(polygon, np.int32)
    if all(cv2.pointPolygonTest(contour, point, False) >= 0 for point in points):
        return polygon
    hull: Polyline = cv2.convexHull(np.array(polygon + points, np.int32))[:, 0].tolist()
    return hull


def _only_line(record: Truth) -> LineTruth:
    text = record.get("text")
    if not text or "\n" in text:
        raise InputError(f"{record['id']} has no {'line boxes' if text else 'text'}, which this format needs")
    direction = record.get("direction") or likely_direction(text)
    return {"text": text, "direction": direction, "box": [0, 0, record["width"], record["height"]]}


def _whole(line: LineTruth, stored: bool) -> LineTruth:
    x0, y0, x1, y1 = line["box"]
    y = round(y0 + _BASELINE_DEPTH * (y1 - y0))
    baseline = line.get("baseline") or [[x0, y], [x1, y]]
    # To kraken a baseline that starts on the right is text upside down, whatever the script.
    baseline = from_own_left(baseline, line, stored and bool(line.get("baseline")))
    return {**line, "polygon": line.get("polygon", corners(line["box"])), "baseline": baseline}


def is_stored(record: Truth) -> bool:
    """Return whether mashq made a record, by rendering, importing or reading, so that its baselines follow our rule."""
    return "font" in record or "origin" in record


def from_own_left(baseline: Polyline, line: LineTruth, stored: bool) -> Polyline:
    """Return a line's baseline from the text's own left, which tells which way is up."""
    # Ours start where reading does, however the line is turned; any other's run either way.
    backwards = line.get("direction", "rtl") == "rtl" if stored else baseline[0][0] > baseline[-1][0]
    return baseline[::-1] if backwards else baseline


def text_in(line: LineTruth, part: PieceTruth) -> str:
    """Return the text of a word or letter of a line."""
    return line["text"][slice(*part["span"])]


def letters_in(line: LineTruth, word: PieceTruth) -> list[LetterTruth]:
    """Return the letters of a word of a line."""
    start, end = word["span"]
    return [letter for letter in line.get("letters", ()) if start <= letter["span"][0] < end]

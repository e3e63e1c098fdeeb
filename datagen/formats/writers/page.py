"""Writes PRImA's PAGE XML, version 2019."""

import zlib
from pathlib import Path
from xml.etree.ElementTree import Element

from datagen.core.boxes import corners
from datagen.core.truth import LineTruth, Polyline, Truth
from datagen.dataset.reader import Dataset
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.xml_pages import (
    GRAPHIC_TYPES,
    Area,
    CellPlace,
    Reading,
    areas_of,
    letters_in,
    text_in,
    write_documents,
)
from datagen.formats.xml_file import add

TEXT_ONLY_IN_REGION = "has the text of lines without an outline"  # so that import does not take it for a stale copy
LINES_ARE_TRUTH = "A region's text repeats its lines, unless its comments say otherwise."  # 0.1.0 did not say which
ROOT = "PcGts"
_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
DIRECTIONS = {"right-to-left": "rtl", "left-to-right": "ltr"}
_DIRECTION_NAMES = {ours: theirs for theirs, ours in DIRECTIONS.items()}
_REGION_TYPES = ("paragraph", "heading", "caption", "header", "footer", "page-number", "footnote", "marginalia")
_NEAREST_TYPES = {"gloss": "marginalia"}
_NO_TIME = "1970-01-01T00:00:00Z"  # the schema demands dates, and equal datasets should give equal files


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each image with its PAGE file."""
    write_documents(dataset, out, options, document)


def document(
    record: Truth, image: str, level: str, place: CellPlace = "beside", reading: Reading | None = None
) -> Element:
    """Return the document for a record and the name of its image, with elements down to `level`."""
    root = Element(ROOT, xmlns=_NAMESPACE)
    metadata = add(root, "Metadata")
    for tag, content in (("Creator", "mashq"), ("Created", _NO_TIME), ("LastChange", _NO_TIME)):
        add(metadata, tag, content)
    add(metadata, "Comments", LINES_ARE_TRUTH)
    page = add(root, "Page", imageFilename=image, imageWidth=record["width"], imageHeight=record["height"])
    if reading:
        _describe(reading, metadata, page)
    if sheet := record.get("sheet"):
        add(add(page, "Border"), "Coords", points=_listed(sheet))
    if not (areas := list(areas_of(record, place))):
        return root
    order = add(add(page, "ReadingOrder"), "OrderedGroup", id="order")
    for index, (identifier, area) in enumerate(areas):
        add(order, "RegionRefIndexed", index=index, regionRef=identifier)
        element = _add_region(page, area, identifier, index, level)
        for number, part in enumerate(area.parts if place == "inside" else ()):
            _add_region(element, part, f"{identifier}c{number}", number, level)
    for line in page.iter("TextLine") if reading else ():
        line.set("custom", f"{line.get('custom')} {draft_mark(line.findtext('TextEquiv/Unicode', ''))}")
    return root


def draft_mark(text: str) -> str:
    """Return the mark in `custom` of a line that was read as this text. It shows whether the line has been edited."""
    return f"draft {{crc:{zlib.crc32(text.encode()):08x};}}"


def _describe(reading: Reading, metadata: Element, page: Element) -> None:
    step = add(metadata, "MetadataItem", type="processingStep", name="recognition", value=reading.engine)
    labels = add(step, "Labels")
    for name, value in reading.settings.items():
        add(labels, "Label", type=name, value=value)
    if reading.dpi:
        across, down = map(str, reading.dpi)
        page.attrib.update(imageXResolution=across, imageYResolution=down, imageResolutionUnit="PPI")
    if reading.confidence is not None:
        page.set("conf", str(reading.confidence))


def _add_region(parent: Element, area: Area, identifier: str, index: int, level: str) -> Element:
    cells = [part.cell for part in area.parts if part.cell]
    figure = "ChartRegion" if area.parts else "GraphicRegion" if area.type in GRAPHIC_TYPES else "ImageRegion"
    tag = "TableRegion" if cells else figure if area.is_figure else "TextRegion"
    element = _add_part(parent, tag, identifier, area.outline)
    if tag == "TextRegion":
        element.set("type", area.type if area.type in _REGION_TYPES else _NEAREST_TYPES.get(area.type, "other"))
    elif tag == "GraphicRegion":
        element.set("type", "other" if area.type == "checkbox" else area.type)
        if area.content:
            element.set("comments", area.content)
    if area.lines:
        element.set("readingDirection", _DIRECTION_NAMES[area.lines[0]["direction"]])
    # eScriptorium takes a region's type from here.
    element.set("custom", f"readingOrder {{index:{index};}} structure {{type:{area.type};}}")
    if cells:
        element.set("rows", str(max(cell["row"] + cell["row_span"] for cell in cells)))
        element.set("columns", str(max(cell["column"] + cell["column_span"] for cell in cells)))
    if cell := area.cell:
        place = {"rowIndex": cell["row"], "columnIndex": cell["column"]}
        spans = {"rowSpan": cell["row_span"], "colSpan": cell["column_span"]}
        add(add(element, "Roles"), "TableCellRole", **place, **spans, header=str(cell["header"]).lower())
    for number, line in enumerate(area.lines):
        if line["polygon"]:  # else the region's text holds it
            _add_line(element, line, number, level)
        else:
            element.set("comments", TEXT_ONLY_IN_REGION)
    texts = [line["text"] for line in area.lines]
    # A part of a region's text is given as its own only where no line can hold it.
    if (texts and all(texts)) or any(line["text"] and not line["polygon"] for line in area.lines):
        _add_text(element, "\n".join(texts))
    return element


def _add_line(region: Element, line: LineTruth, index: int, level: str) -> None:
    element = _add_part(region, "TextLine", f"{region.get('id')}l{index}", line["polygon"])
    element.set("readingDirection", _DIRECTION_NAMES[line["direction"]])
    element.set("custom", f"readingOrder {{index:{index};}}")
    add(element, "Baseline", points=_listed(line["baseline"]))
    for number, word in enumerate(line.get("words", ()) if level != "line" else ()):
        holder = _add_part(element, "Word", f"{element.get('id')}w{number}", corners(word["box"]))
        for position, letter in enumerate(letters_in(line, word) if level == "letter" else ()):
            glyph = _add_part(holder, "Glyph", f"{holder.get('id')}g{position}", corners(letter["box"]))
            _add_text(glyph, text_in(line, letter))
        _add_text(holder, text_in(line, word), word.get("confidence"))
    _add_text(element, line["text"], line.get("confidence"))


def _add_part(parent: Element, tag: str, identifier: str, outline: Polyline) -> Element:
    element = add(parent, tag, id=identifier)
    add(element, "Coords", points=_listed(outline))
    return element


def _add_text(element: Element, text: str, confidence: float | None = None) -> None:
    add(add(element, "TextEquiv", conf=confidence), "Unicode", text)


def _listed(outline: Polyline) -> str:
    return " ".join(f"{x},{y}" for x, y in outline)

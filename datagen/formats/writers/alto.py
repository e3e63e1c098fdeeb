"""Writes the Library of Congress's ALTO, version 4."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from datagen.core.truth import CellTruth, LineTruth, Polyline, Truth
from datagen.dataset.reader import Dataset
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.xml_pages import Area, CellPlace, Reading, areas_of, letters_in, text_in, write_documents
from datagen.formats.foreign_page import bounds
from datagen.formats.xml_file import add

ROOT = "alto"
_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each image with its ALTO file."""
    write_documents(dataset, out, options, document)


def document(
    record: Truth, image: str, level: str, place: CellPlace = "beside", reading: Reading | None = None
) -> Element:
    """Return the document for a record and the name of its image, with elements down to `level`."""
    root = Element(ROOT, xmlns=_NAMESPACE)
    description = add(root, "Description")
    add(description, "MeasurementUnit", "pixel")
    add(add(description, "sourceImageInformation"), "fileName", image)
    if reading:
        _describe(reading, description)
    add(add(add(description, "Processing", ID="export"), "processingSoftware"), "softwareName", "mashq")
    tags, areas = add(root, "Tags"), dict(areas_of(record, place))
    order = add(add(root, "ReadingOrder") if areas else Element("unused"), "OrderedGroup", ID="order")
    width, height, confidence = record["width"], record["height"], reading.confidence if reading else None
    page = add(add(root, "Layout"), "Page", ID="page", PHYSICAL_IMG_NR=1, WIDTH=width, HEIGHT=height, PC=confidence)
    space = add(page, "PrintSpace", **_placed([0, 0, width, height]))
    labels = dict.fromkeys(each.type for area in areas.values() for each in (area, *area.parts))
    types = {label: f"type{number}" for number, label in enumerate(labels)}
    for label, identifier in types.items():
        add(tags, "OtherTag", ID=identifier, LABEL=label, DESCRIPTION=f"block type {label}")

    def add_area(parent: Element, area: Area, identifier: str) -> Element:
        roles = [_add_role(tags, area.cell, f"{identifier}role")] if area.cell else []
        if area.content:
            roles.append(f"{identifier}content")
            add(tags, "OtherTag", ID=roles[-1], LABEL="content", DESCRIPTION=area.content)
        return _add_block(parent, area, identifier, " ".join([types[area.type], *roles]), level)

    for index, (identifier, area) in enumerate(areas.items()):
        add(order, "ElementRef", ID=f"order{index}", REF=identifier)
        block = add_area(space, area, identifier)
        if area.is_figure and area.parts:
            add_area(block, area._replace(parts=()), f"{identifier}i")
        for number, part in enumerate(area.parts if place == "inside" else ()):
            add_area(block, part, f"{identifier}c{number}")
    return root


def _describe(reading: Reading, description: Element) -> None:
    step = add(description, "Processing", ID="recognition")
    add(step, "processingCategory", "contentGeneration")
    if reading.dpi:  # ALTO has no field for it
        add(step, "processingStepDescription", "image resolution: {} x {} dpi".format(*reading.dpi))
    add(step, "processingStepSettings", reading.listed_settings)
    add(add(step, "processingSoftware"), "softwareName", reading.engine)


def _add_block(parent: Element, area: Area, identifier: str, tags: str, level: str) -> Element:
    name = "ComposedBlock" if area.parts else "Illustration" if area.is_figure else "TextBlock"
    kind = None if name == "TextBlock" else area.type
    block = add(parent, name, ID=identifier, TYPE=kind, TAGREFS=tags, **_placed(bounds(area.outline)))
    _add_shape(block, area.outline)
    for number, line in enumerate(area.lines):
        if not line["polygon"]:
            add(add(block, "TextLine", ID=f"{identifier}l{number}"), "String", CONTENT=line["text"])
            continue
        element = add(block, "TextLine", ID=f"{identifier}l{number}", **_placed(line["box"]))
        element.attrib.update(BASELINE=_listed(line["baseline"]), BASEDIRECTION=line["direction"])
        _add_shape(element, line["polygon"])
        _add_strings(element, line, level)
    return block


def _add_role(tags: Element, cell: CellTruth, identifier: str) -> str:
    """Add a tag that gives a cell's place, for which ALTO has no attribute, and return its id."""
    place = f"row:{cell['row']};column:{cell['column']};row_span:{cell['row_span']};column_span:{cell['column_span']}"
    add(tags, "LayoutTag", ID=identifier, LABEL="header-cell" if cell["header"] else "cell", DESCRIPTION=place)
    return identifier


def _add_strings(element: Element, line: LineTruth, level: str) -> None:
    words = line.get("words", [])
    # A line has no text but its strings', so words are written only where they spell all of it.
    if level == "line" or not words or " ".join(text_in(line, word) for word in words) != line["text"]:
        add(element, "String", CONTENT=line["text"], WC=line.get("confidence"), **_placed(line["box"]))
        return
    for number, word in enumerate(words):
        if number:
            add(element, "SP")
        string = add(element, "String", CONTENT=text_in(line, word), WC=word.get("confidence"), **_placed(word["box"]))
        for letter in letters_in(line, word) if level == "letter" else ():
            for char in text_in(line, letter):  # a Glyph holds one character
                add(string, "Glyph", CONTENT=char, **_placed(letter["box"]))


def _placed(box: Sequence[float]) -> dict[str, float]:
    x0, y0, x1, y1 = box
    return {"HPOS": x0, "VPOS": y0, "WIDTH": x1 - x0, "HEIGHT": y1 - y0}


def _add_shape(element: Element, outline: Polyline) -> None:
    add(add(element, "Shape"), "Polygon", POINTS=_listed(outline))


def _listed(outline: Polyline) -> str:
    return " ".join(f"{x} {y}" for x, y in outline)

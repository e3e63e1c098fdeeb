"""PRImA's PAGE XML. Any version from 2010 is read; 2019 is written."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from datagen.boxes import corners
from datagen.convert.entry import Entry
from datagen.convert.export_options import ExportOptions
from datagen.convert.layout import Outline, Page, TextLine, TextRegion, Word
from datagen.convert.layout_export import letters_in, regions_of, text_in, write_documents
from datagen.convert.pages import page_entry
from datagen.convert.source import Source
from datagen.convert.xml_file import add, documents, numbers, points
from datagen.errors import InputError
from datagen.store.reader import Dataset
from datagen.truth import LineTruth, Polyline, Truth

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_DIRECTIONS = {"right-to-left": "rtl", "left-to-right": "ltr"}
_DIRECTION_NAMES = {ours: theirs for theirs, ours in _DIRECTIONS.items()}
_REGION_TYPES = ("paragraph", "heading", "caption", "header", "footer", "page-number", "footnote", "marginalia")
_NO_TIME = "1970-01-01T00:00:00Z"  # the schema demands dates, and equal datasets should give equal files


def read(source: Source) -> Iterator[Entry]:
    for name, root in documents(source, "PcGts"):
        with source.reading(name):
            page = root.find("Page")
            if page is None:
                raise InputError(f"{name} has no Page element")
            size = numbers(f"{page.get('imageWidth', '')} {page.get('imageHeight', '')}", name)
            regions = [_region(element, page, name) for element in _in_reading_order(page, name)]
            yield from page_entry(source, name, Page(regions, size, page.get("imageFilename", "")))


def _by_index(elements: list[Element], name: str) -> list[Element]:
    """Sort by `index`, or by Transkribus's `readingOrder {index:n;}`, where every element has one."""
    indexes = []
    for element in elements:
        custom = re.search(r"readingOrder\s*\{index:(\d+)", element.get("custom", ""))
        indexes.append(numbers(element.get("index") or (custom[1] if custom else ""), name))
    if not all(indexes):
        return elements
    return [element for _, element in sorted(zip(indexes, elements, strict=True), key=lambda pair: pair[0])]


def _references(group: Element, name: str) -> Iterator[str]:
    if reference := group.get("regionRef"):
        yield reference
    for member in _by_index([member for member in group if member.tag not in ("Labels", "UserDefined")], name):
        yield from _references(member, name)


def _in_reading_order(page: Element, name: str) -> list[Element]:
    """Return the regions that hold lines. A table's cells go with it, and what the order omits comes last."""
    by_id = {element.get("id"): element for element in page.iter()}
    listed = [by_id[ref] for order in page.findall("ReadingOrder") for ref in _references(order, name) if ref in by_id]
    regions = [*listed, *_by_index([element for element in page if element.tag.endswith("Region")], name)]
    own = set(listed)
    holders = (
        part
        for region in regions
        for part in region.iter()
        if part.find("TextLine") is not None and (part is region or part not in own)
    )
    return list(dict.fromkeys(holders))


def _region(region: Element, page: Element, name: str) -> TextRegion:
    lines = []
    for line in _by_index(region.findall("TextLine"), name):
        words = [Word(_text(word), _points(word, "Coords", name)) for word in line.findall("Word")]
        stated = next(filter(None, (part.get("readingDirection") for part in (line, region, page))), "")
        outline, baseline = _points(line, "Coords", name), _points(line, "Baseline", name)
        lines.append(TextLine(_text(line), outline, baseline, words, _DIRECTIONS.get(stated)))
    custom = re.search(r"structure\s*\{type:([^;}]+)", region.get("custom", ""))
    return TextRegion(
        custom[1] if custom else region.get("type") or "paragraph", _points(region, "Coords", name), lines
    )


def _text(element: Element) -> str:
    """Of several readings, the one with the lowest index is the main one."""
    readings = sorted(element.findall("TextEquiv"), key=lambda reading: reading.get("index", "").zfill(9))
    return readings[0].findtext("Unicode", "") if readings else ""


def _points(element: Element, tag: str, name: str) -> Outline:
    shape = element.find(tag)
    if shape is None:
        return []
    listed = shape.get("points") or " ".join(f"{point.get('x')},{point.get('y')}" for point in shape.findall("Point"))
    return points(listed, f"{name}, {element.tag} {element.get('id', '')}".rstrip())


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    write_documents(dataset, out, options, _document)


def _document(record: Truth, image: str, level: str) -> Element:
    root = Element("PcGts", xmlns=_NAMESPACE)
    metadata = add(root, "Metadata")
    for tag, content in (("Creator", "mashq"), ("Created", _NO_TIME), ("LastChange", _NO_TIME)):
        add(metadata, tag, content)
    page = add(root, "Page", imageFilename=image, imageWidth=record["width"], imageHeight=record["height"])
    order = add(add(page, "ReadingOrder"), "OrderedGroup", id="order")
    for index, (region, lines) in enumerate(regions_of(record)):
        add(order, "RegionRefIndexed", index=index, regionRef=f"r{index}")
        element = _add_part(page, "TextRegion", f"r{index}", corners(region["box"]))
        element.set("type", region["type"] if region["type"] in _REGION_TYPES else "other")
        element.set("readingDirection", _DIRECTION_NAMES[lines[0]["direction"]])
        # eScriptorium takes a region's type from here.
        element.set("custom", f"readingOrder {{index:{index};}} structure {{type:{region['type']};}}")
        for number, line in enumerate(lines):
            _add_line(element, line, number, level)
        _add_text(element, "\n".join(line["text"] for line in lines))
    return root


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
        _add_text(holder, text_in(line, word))
    _add_text(element, line["text"])


def _add_part(parent: Element, tag: str, identifier: str, outline: Polyline) -> Element:
    element = add(parent, tag, id=identifier)
    add(element, "Coords", points=_listed(outline))
    return element


def _add_text(element: Element, text: str) -> None:
    add(add(element, "TextEquiv"), "Unicode", text)


def _listed(outline: Polyline) -> str:
    return " ".join(f"{x},{y}" for x, y in outline)

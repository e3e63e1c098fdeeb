"""PRImA's PAGE XML. Any version from 2010 is read; 2019 is written."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from datagen.boxes import corners
from datagen.convert.entry import Entry
from datagen.convert.export_options import ExportOptions
from datagen.convert.layout import Outline, Page, TextLine, TextRegion, Word
from datagen.convert.layout_export import Area, areas_of, letters_in, text_in, write_documents
from datagen.convert.pages import page_entry
from datagen.convert.reading_order import Block, in_reading_order
from datagen.convert.source import Source
from datagen.convert.xml_file import add, documents, numbers, points
from datagen.errors import InputError
from datagen.store.reader import Dataset
from datagen.truth import LineTruth, Polyline, Truth

ROOT = "PcGts"
_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_DIRECTIONS = {"right-to-left": "rtl", "left-to-right": "ltr"}
_DIRECTION_NAMES = {ours: theirs for theirs, ours in _DIRECTIONS.items()}
_REGION_TYPES = ("paragraph", "heading", "caption", "header", "footer", "page-number", "footnote", "marginalia")
_NO_TIME = "1970-01-01T00:00:00Z"  # the schema demands dates, and equal datasets should give equal files


def read(source: Source) -> Iterator[Entry]:
    for name, root in documents(source, ROOT):
        with source.reading(name):
            notes: Counter[str] = Counter()
            yield from page_entry(source, name, parse_page(root, name, notes), notes)


def parse_page(root: Element, name: str, notes: Counter[str]) -> Page:
    pages = root.findall("Page")
    if len(pages) != 1:
        raise InputError(f"{name} has {len(pages) or 'no'} Page element{'s' * bool(pages)}, and must have one")
    page = pages[0]
    size = numbers(f"{page.get('imageWidth', '')} {page.get('imageHeight', '')}", name)
    by_id = {element.get("id"): element for element in page.iter()}
    named = [by_id[ref] for order in page.findall("ReadingOrder") for ref in _references(order, name) if ref in by_id]
    blocks = in_reading_order(page, _blocks(page, name), named, notes)
    stretches = Counter(block for block, _ in blocks)
    regions = [_region(block, lines, page, name) for block, lines in blocks]
    # A region's own text can be set beside its lines only where they are all together.
    regions = [
        region._replace(text=_text(block)) if stretches[block] == 1 and not _has_parts(block) else region
        for region, (block, _) in zip(regions, blocks, strict=True)
    ]
    if several := sum(len(set(_readings(line))) > 1 for _, lines in blocks for line in lines):
        notes["lines with several readings: the one with the lowest index stands"] += several
    return Page(regions, size, page.get("imageFilename", ""))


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


def _has_parts(region: Element) -> bool:
    """Return whether regions inside this one have text, which its own then only repeats."""
    inner = (part for child in region if child.tag != "TextLine" for part in child.iter())
    return any(_text(part) for part in inner)


def _blocks(page: Element, name: str) -> list[Block]:
    """Return what holds lines or text: regions, and the cells and regions inside them."""
    regions = _by_index([element for element in page if element.tag.endswith("Region")], name)
    blocks = []
    for part in (part for region in regions for part in region.iter()):
        lines = _by_index(part.findall("TextLine"), name)
        if lines or (part.tag.endswith(("Region", "Cell")) and _text(part) and not _has_parts(part)):
            blocks.append((part, lines))
    return blocks + [(page, lines) for lines in [page.findall("TextLine")] if lines]


def _region(region: Element, elements: list[Element], page: Element, name: str) -> TextRegion:
    lines = []
    for line in elements:
        words = [Word(_word_text(word), _points(word, "Coords", name)) for word in line.findall("Word")]
        stated = next(filter(None, (part.get("readingDirection") for part in (line, region, page))), "")
        outline, baseline = _points(line, "Coords", name), _points(line, "Baseline", name)
        lines.append(TextLine(_text(line), outline, baseline, words, _DIRECTIONS.get(stated)))
    custom = re.search(r"structure\s*\{type:([^;}]+)", region.get("custom", ""))
    kind = custom[1] if custom else region.get("type") or "paragraph"
    return TextRegion(kind, _points(region, "Coords", name), lines)


def _readings(element: Element) -> list[str]:
    """Return the texts that are not empty. The one with the lowest index is the main one, and comes first."""
    readings = sorted(element.findall("TextEquiv"), key=lambda reading: reading.get("index", "").zfill(9))
    texts = (reading.findtext("Unicode") or reading.findtext("PlainText", "") for reading in readings)
    return [text for text in texts if text.strip()]


def _text(element: Element) -> str:
    return next(iter(_readings(element)), "")


def _word_text(word: Element) -> str:
    return _text(word) or "".join(map(_text, word.findall("Glyph")))


def _points(element: Element, tag: str, name: str) -> Outline:
    shape = element.find(tag)
    if shape is None:
        return []
    listed = shape.get("points") or " ".join(f"{point.get('x')},{point.get('y')}" for point in shape.findall("Point"))
    return points(listed, f"{name}, {element.tag} {element.get('id', '')}".rstrip())


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    write_documents(dataset, out, options, document)


def document(record: Truth, image: str, level: str, flat: bool = False) -> Element:
    root = Element(ROOT, xmlns=_NAMESPACE)
    metadata = add(root, "Metadata")
    for tag, content in (("Creator", "mashq"), ("Created", _NO_TIME), ("LastChange", _NO_TIME)):
        add(metadata, tag, content)
    page = add(root, "Page", imageFilename=image, imageWidth=record["width"], imageHeight=record["height"])
    order = add(add(page, "ReadingOrder"), "OrderedGroup", id="order")
    for index, area in enumerate(areas_of(record, flat)):
        add(order, "RegionRefIndexed", index=index, regionRef=f"r{index}")
        _add_region(page, area, f"r{index}", index, level)
    return root


def _add_region(parent: Element, area: Area, identifier: str, index: int, level: str) -> None:
    cells = [part.cell for part in area.parts if part.cell]
    figure = "ChartRegion" if area.parts else "ImageRegion"
    tag = "TableRegion" if cells else figure if area.is_figure else "TextRegion"
    element = _add_part(parent, tag, identifier, area.outline)
    if tag == "TextRegion":
        element.set("type", area.type if area.type in _REGION_TYPES else "other")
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
    for number, part in enumerate(area.parts):
        _add_region(element, part, f"{identifier}c{number}", number, level)
    for number, line in enumerate(area.lines):
        if line["polygon"]:  # else the region's text holds it
            _add_line(element, line, number, level)
    if area.lines:
        _add_text(element, "\n".join(line["text"] for line in area.lines))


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

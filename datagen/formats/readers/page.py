"""PRImA's PAGE XML. Any version from 2010 is read; 2019 is written."""

import re
from collections import Counter
from collections.abc import Iterator

from datagen.core.errors import InputError
from datagen.formats.foreign_page import ForeignLine, ForeignPage, ForeignWord, Outline, TextRegion
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.pages import page_entry
from datagen.formats.importing.source import Source
from datagen.formats.importing.xml_documents import (
    Element,
    RegionElements,
    documents,
    in_reading_order,
    numbers,
    points,
)
from datagen.formats.writers.page import _DIRECTIONS, ROOT


def read(source: Source) -> Iterator[Entry]:
    for name, root in documents(source, ROOT):
        with source.reading(name):
            notes: Counter[str] = Counter()
            yield from page_entry(source, name, parse_page(root, name, notes), notes)


def parse_page(root: Element, name: str, notes: Counter[str]) -> ForeignPage:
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
    return ForeignPage(regions, size, page.get("imageFilename", ""))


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


def _blocks(page: Element, name: str) -> list[RegionElements]:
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
        words = [ForeignWord(_word_text(word), _points(word, "Coords", name)) for word in line.findall("Word")]
        stated = next(filter(None, (part.get("readingDirection") for part in (line, region, page))), "")
        outline, baseline = _points(line, "Coords", name), _points(line, "Baseline", name)
        lines.append(ForeignLine(_text(line), outline, baseline, words, _DIRECTIONS.get(stated)))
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

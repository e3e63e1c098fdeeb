"""Read PRImA's PAGE XML, in any version from 2010."""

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
from datagen.formats.writers.page import DIRECTIONS, LINES_ARE_TRUTH, ROOT, TEXT_ONLY_IN_REGION, draft_mark

_EXPORTED_IMAGE = re.compile(r"[a-z]+-\d{6,}\.png")  # named by its record's id, as a draft's is not


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each PAGE file's page."""
    for name, root in documents(source, ROOT):
        with source.reading(name):
            notes: Counter[str] = Counter()
            yield from page_entry(source, name, parse_page(root, name, notes), notes)


def parse_page(root: Element, name: str, notes: Counter[str]) -> ForeignPage:
    """Return the page under the root element of the file `name`, counting in `notes` what is not taken as it is."""
    pages = root.findall("Page")
    if len(pages) != 1:
        raise InputError(f"{name} has {len(pages) or 'no'} Page element{'s' * bool(pages)}, and must have one")
    page = pages[0]
    size = numbers(f"{page.get('imageWidth', '')} {page.get('imageHeight', '')}", name)
    by_id = {element.get("id"): element for element in page.iter()}
    named = [by_id[ref] for order in page.findall("ReadingOrder") for ref in _references(order, name) if ref in by_id]
    is_ours = root.findtext("Metadata/Creator") == "mashq"
    blocks = in_reading_order(
        page, _blocks(page, name, not is_ours), named, lambda part: _points(part, "Coords", name), notes
    )
    stretches = Counter(block for block, _ in blocks)
    by_line = any(map(_text, page.iter("TextLine")))
    # mashq 0.1.0 marked no region, and only its exports could have lines without an outline.
    is_old_export = (
        root.findtext("Metadata/Comments") != LINES_ARE_TRUTH
        and root.findtext("Metadata/LastChange") == root.findtext("Metadata/Created")
        and _EXPORTED_IMAGE.fullmatch(page.get("imageFilename", ""))
    )
    regions = []
    for block, lines in blocks:
        # A region's text and a line's words repeat what the line said before someone emptied or deleted it.
        repeats = is_ours and block.get("comments") != TEXT_ONLY_IN_REGION and page.find(".//TextLine") is not None
        emptied = {line for line in lines if (repeats or (by_line and line.findall("TextEquiv"))) and not _text(line)}
        region = _region(block, lines, emptied, page, name)
        has_more = is_ours and (is_old_export or block.get("comments") == TEXT_ONLY_IN_REGION) and stretches[block] == 1
        if has_more and (whole := _with_rows_without_outline(block, dict(zip(lines, region.lines, strict=True)))):
            region = region._replace(lines=whole)
        # A region's own text can be set beside its lines only where they are all together.
        elif not (repeats or emptied) and stretches[block] == 1 and not _has_parts(block):
            region = region._replace(text=_text(block))
        regions.append(region)
    if several := sum(len(set(_readings(line))) > 1 for _, lines in blocks for line in lines):
        notes["lines with several readings, of which the one with the lowest index is taken"] += several
    return ForeignPage(regions, size, page.get("imageFilename", ""), is_ours)


def _with_rows_without_outline(region: Element, lines: dict[Element, ForeignLine]) -> list[ForeignLine]:
    """Return a line for each row of an exported region's text, or none if its lines' ids no longer number the rows."""
    by_id = {element.get("id"): line for element, line in lines.items()}
    rows = {f"{region.get('id')}l{number}": row for number, row in enumerate(_text(region).split("\n"))}
    if not _text(region) or [name for name in rows if name in by_id] != [element.get("id") for element in lines]:
        return []
    return [by_id.get(name) or ForeignLine(row, []) for name, row in rows.items()]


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


def _is_empty_text_region(region: Element, page: Element) -> bool:
    is_alone = region.getparent() is page and region.find(".//TextLine") is None and region.find("Roles") is None
    return region.tag == "TextRegion" and is_alone and not _has_parts(region)


def _blocks(page: Element, name: str, with_empty: bool) -> list[RegionElements]:
    """Return what holds lines or text: regions, and the cells and regions inside them."""
    regions = _by_index([element for element in page if str(element.tag).endswith("Region")], name)
    blocks = []
    for part in (part for region in regions for part in region.iter()):
        lines = _by_index(part.findall("TextLine"), name)
        is_leaf = str(part.tag).endswith(("Region", "Cell")) and not _has_parts(part)
        if lines or (is_leaf and _text(part)) or (with_empty and _is_empty_text_region(part, page)):
            blocks.append((part, lines))
    return blocks + [(page, lines) for lines in [page.findall("TextLine")] if lines]


def _region(region: Element, elements: list[Element], emptied: set[Element], page: Element, name: str) -> TextRegion:
    lines = []
    for line in elements:
        held = [] if line in emptied else line.findall("Word")
        words = [ForeignWord(_word_text(word), _points(word, "Coords", name)) for word in held]
        stated = next(filter(None, (part.get("readingDirection") for part in (line, region, page))), "")
        outline, baseline = _points(line, "Coords", name), _points(line, "Baseline", name)
        # In a draft of ours whose line is as it was read, any correction is in the words.
        is_stale = words and draft_mark(_text(line)) in line.get("custom", "")
        text = " ".join(word.text for word in words if word.text) if is_stale else _text(line)
        lines.append(ForeignLine(text, outline, baseline, words, DIRECTIONS.get(stated)))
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
    return points(listed, f"{name}, {element.tag!s} {element.get('id', '')}".rstrip())

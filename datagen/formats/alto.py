"""The Library of Congress's ALTO. Versions 2 to 4 are read; 4 is written."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from datagen.boxes import corners
from datagen.convert.entry import Entry
from datagen.convert.export_options import ExportOptions
from datagen.convert.layout import Outline, Page, TextLine, TextRegion, Word, bounds
from datagen.convert.layout_export import Area, areas_of, letters_in, text_in, write_documents
from datagen.convert.pages import page_entry
from datagen.convert.reading_order import in_reading_order
from datagen.convert.source import Source
from datagen.convert.xml_file import add, documents, numbers, points
from datagen.errors import InputError
from datagen.store.reader import Dataset
from datagen.truth import CellTruth, LineTruth, Polyline, Truth

ROOT = "alto"
_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"


def read(source: Source) -> Iterator[Entry]:
    for name, root in documents(source, ROOT):
        with source.reading(name):
            notes: Counter[str] = Counter()
            yield from page_entry(source, name, parse_page(root, name, notes), notes)


def parse_page(root: Element, name: str, notes: Counter[str]) -> Page:
    pages = root.findall("Layout/Page")
    if len(pages) != 1:
        raise InputError(f"{name} has {len(pages)} pages, and must have one, as it names one image")
    size = numbers(f"{pages[0].get('WIDTH', '')} {pages[0].get('HEIGHT', '')}", name)
    unit = root.findtext("Description/MeasurementUnit", "pixel").strip()
    if unit != "pixel" and len(size) != 2:
        raise InputError(f"{name} measures in {unit}, so its Page needs a WIDTH and a HEIGHT")
    labels = {tag.get("ID"): tag.get("LABEL") for tag in root.findall("Tags/*")}
    marks_spaces = root.find(".//SP") is not None
    blocks = [(block, held) for block in root.iter() if (held := block.findall("TextLine"))]
    regions = []
    for block, elements in in_reading_order(root, blocks, _named(root), notes):
        label = next(filter(None, map(labels.get, block.get("TAGREFS", "").split())), "paragraph")
        lines = [_line(line, block, _words(line, marks_spaces, name, notes), name) for line in elements]
        regions.append(TextRegion(label, _outline(block, name), lines))
    return Page(regions, size, root.findtext(".//fileName", ""))


def _named(root: Element) -> list[Element]:
    """Return the blocks and lines that `ReadingOrder` names, or else the blocks as `IDNEXT` chains them."""
    by_id = {element.get("ID"): element for element in root.iter() if element.get("ID")}
    by_id.update({string.get("ID"): line for line in root.iter("TextLine") for string in line.findall("String[@ID]")})
    references = [ref for member in root.findall("ReadingOrder//ElementRef") for ref in member.get("REF", "").split()]
    following = {element: by_id.get(element.get("IDNEXT")) for element in root.findall(".//*[@IDNEXT]")}
    if references or not following:
        return [by_id[ref] for ref in references if ref in by_id]
    chained, named = set(following.values()), []
    for start in root.iter():
        block: Element | None = start
        if start not in chained and (start.tag == "TextBlock" or start in following):
            while block is not None:
                named.append(block)
                block = following.pop(block, None)
    return named


def _words(line: Element, marks_spaces: bool, name: str, notes: Counter[str]) -> list[Word]:
    """In a file that marks its spaces with `SP`, strings without one between them are one word."""
    words: list[Word] = []
    glued = False
    for part in line:
        text = part.get("CONTENT", "")
        if part.tag == "String":
            if glued and words[-1].text[-1:].isalpha() and text[:1].isalpha():
                notes["strings joined without a space, since the file marks its other spaces with SP"] += 1
            words.append(Word(text, _outline(part, name), glued))
            glued = marks_spaces
        elif part.tag == "SP":
            glued = False
        elif part.tag == "HYP" and words:
            words[-1] = words[-1]._replace(text=words[-1].text + text)
    return words


def _line(line: Element, block: Element, words: list[Word], name: str) -> TextLine:
    outline = _outline(line, name) or [point for word in words for point in word.outline]
    if not line.findall("Shape/Polygon") and outline:
        outline = corners(bounds(outline))
    values = numbers(line.get("BASELINE"), name)
    if len(values) == 1 and outline:  # before 4.2 it was a height
        left, _, right, _ = bounds(outline)
        baseline = [[left, values[0]], [right, values[0]]]
    else:
        baseline = points(line.get("BASELINE"), name) if len(values) > 1 else []
    stated = line.get("BASEDIRECTION") or block.get("BASEDIRECTION")
    direction = stated if stated in ("rtl", "ltr") else None
    if len(words) == 1 and " " in words[0].text.strip():  # eScriptorium puts the whole line in one String
        return TextLine(words[0].text, outline, baseline, [], direction)
    return TextLine("", outline, baseline, words, direction)


def _outline(element: Element, name: str) -> Outline:
    place = f"{name}, {element.tag} {element.get('ID', '')}".rstrip()
    polygon = element.find("Shape/Polygon")
    if polygon is not None and (outline := points(polygon.get("POINTS"), place)):
        return outline
    box = numbers(" ".join(element.get(key, "") for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT")), place)
    return corners([box[0], box[1], box[0] + box[2], box[1] + box[3]]) if len(box) == 4 else []


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    write_documents(dataset, out, options, document)


def document(record: Truth, image: str, level: str, flat: bool = False) -> Element:
    root = Element(ROOT, xmlns=_NAMESPACE)
    description = add(root, "Description")
    add(description, "MeasurementUnit", "pixel")
    add(add(description, "sourceImageInformation"), "fileName", image)
    tags = add(root, "Tags")
    order = add(add(root, "ReadingOrder"), "OrderedGroup", ID="order")
    width, height = record["width"], record["height"]
    page = add(add(root, "Layout"), "Page", ID="page", PHYSICAL_IMG_NR=1, WIDTH=width, HEIGHT=height)
    space, areas = add(page, "PrintSpace", **_placed([0, 0, width, height])), list(areas_of(record, flat))
    labels = dict.fromkeys(each.type for area in areas for each in (area, *area.parts))
    types = {label: f"type{number}" for number, label in enumerate(labels)}
    for label, identifier in types.items():
        add(tags, "OtherTag", ID=identifier, LABEL=label, DESCRIPTION=f"block type {label}")
    for index, area in enumerate(areas):
        add(order, "ElementRef", ID=f"order{index}", REF=f"r{index}")
        block = _add_block(space, area, f"r{index}", types[area.type], level)
        if area.is_figure and area.parts:
            _add_block(block, area._replace(parts=()), f"r{index}i", types[area.type], level)
        for number, part in enumerate(area.parts):
            identifier = f"r{index}c{number}"
            roles = [_add_role(tags, part.cell, f"{identifier}role")] if part.cell else []
            _add_block(block, part, identifier, " ".join([types[part.type], *roles]), level)
    return root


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
    """ALTO has no word for a cell's place, so a tag describes it."""
    place = f"row:{cell['row']};column:{cell['column']};row_span:{cell['row_span']};column_span:{cell['column_span']}"
    add(tags, "LayoutTag", ID=identifier, LABEL="header-cell" if cell["header"] else "cell", DESCRIPTION=place)
    return identifier


def _add_strings(element: Element, line: LineTruth, level: str) -> None:
    words = line.get("words", [])
    # A line has no text but its strings', so words are written only where they spell all of it.
    if level == "line" or not words or " ".join(text_in(line, word) for word in words) != line["text"]:
        add(element, "String", CONTENT=line["text"], **_placed(line["box"]))
        return
    for number, word in enumerate(words):
        if number:
            add(element, "SP")
        string = add(element, "String", CONTENT=text_in(line, word), **_placed(word["box"]))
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

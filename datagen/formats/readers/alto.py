"""Read the Library of Congress's ALTO XML, versions 2 to 4."""

from collections import Counter
from collections.abc import Iterator

from datagen.core.boxes import corners
from datagen.core.errors import InputError
from datagen.formats.foreign_page import ForeignLine, ForeignPage, ForeignWord, Outline, TextRegion, bounds
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.pages import page_entry
from datagen.formats.importing.source import Source
from datagen.formats.importing.xml_documents import Element, documents, in_reading_order, numbers, points
from datagen.formats.writers.alto import ROOT


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each ALTO file's page."""
    for name, root in documents(source, ROOT):
        with source.reading(name):
            notes: Counter[str] = Counter()
            yield from page_entry(source, name, parse_page(root, name, notes), notes)


def parse_page(root: Element, name: str, notes: Counter[str]) -> ForeignPage:
    """Return the page under the root element of the file `name`, counting in `notes` what is not taken as it is."""
    pages = root.findall("Layout/Page")
    if len(pages) != 1:
        raise InputError(f"{name} has {len(pages)} pages, and must have one, as it names one image")
    size = numbers(f"{pages[0].get('WIDTH', '')} {pages[0].get('HEIGHT', '')}", name)
    unit = root.findtext("Description/MeasurementUnit", "pixel").strip()
    if unit != "pixel" and len(size) != 2:
        raise InputError(f"{name} measures in {unit}, so its Page needs a WIDTH and a HEIGHT")
    labels = {tag.get("ID"): tag.get("LABEL") for tag in root.findall("Tags/*")}
    marks_spaces = root.find(".//SP") is not None
    # An empty block is text that nobody transcribed, unless it has a tag, as pictures and our table cells do.
    untagged = {block for block in root.findall(".//PrintSpace/TextBlock") if not block.get("TAGREFS")}
    blocks = [(block, held) for block in root.iter() if (held := block.findall("TextLine")) or block in untagged]
    regions = []
    for block, elements in in_reading_order(root, blocks, _named(root), lambda part: _outline(part, name), notes):
        label = next(filter(None, map(labels.get, block.get("TAGREFS", "").split())), "paragraph")
        lines = [_line(line, block, _words(line, marks_spaces, name, notes), name) for line in elements]
        regions.append(TextRegion(label, _outline(block, name), lines))
    is_ours = [name.text for name in root.iterfind("Description//softwareName")] == ["mashq"]
    return ForeignPage(regions, size, root.findtext(".//fileName", ""), is_ours)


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


def _words(line: Element, marks_spaces: bool, name: str, notes: Counter[str]) -> list[ForeignWord]:
    """In a file that marks its spaces with `SP`, strings without one between them are one word."""
    words: list[ForeignWord] = []
    glued = False
    for part in line:
        text = part.get("CONTENT", "")
        if part.tag == "String":
            if glued and words[-1].text[-1:].isalpha() and text[:1].isalpha():
                notes["strings joined without a space, since the file marks its other spaces with SP"] += 1
            words.append(ForeignWord(text, _outline(part, name), glued))
            glued = marks_spaces
        elif part.tag == "SP":
            glued = False
        elif part.tag == "HYP" and words:
            words[-1] = words[-1]._replace(text=words[-1].text + text)
    return words


def _line(line: Element, block: Element, words: list[ForeignWord], name: str) -> ForeignLine:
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
        return ForeignLine(words[0].text, outline, baseline, [], direction)
    return ForeignLine("", outline, baseline, words, direction)


def _outline(element: Element, name: str) -> Outline:
    place = f"{name}, {element.tag!s} {element.get('ID', '')}".rstrip()
    polygon = element.find("Shape/Polygon")
    if polygon is not None and (outline := points(polygon.get("POINTS"), place)):
        return outline
    box = numbers(" ".join(element.get(key, "") for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT")), place)
    return corners([box[0], box[1], box[0] + box[2], box[1] + box[3]]) if len(box) == 4 else []

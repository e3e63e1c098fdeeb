"""Read hOCR, an HTML file beside each image. Lines and words are read, but not letters."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from lxml import etree

from datagen.core.boxes import corners
from datagen.core.errors import InputError
from datagen.formats.foreign_page import ForeignLine, ForeignPage, ForeignWord, Outline, TextRegion, bounds
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.pages import page_entry
from datagen.formats.importing.source import OutsideError, Source
from datagen.formats.importing.xml_documents import Element, numbers, points

_LINE_CLASSES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_footer", "ocr_caption", "ocr_textfloat"}
_WORD_CLASSES = {"ocrx_word", "ocr_word"}
_IGNORED_TAGS = ("head", "script", "style", "del")
_ALTERNATIVES = ("lstm_choices", "timestep", "symbol", "choice")  # the ids of Tesseract's other guesses
_BOX = re.compile(r"bbox((?: +-?\d+){4})")
_POLYGON = re.compile(r"\bpoly((?: +-?\d+ +-?\d+){3,})")
_BASELINE = re.compile(r"\bbaseline((?: +-?\d[\d.e+-]*){2}) *(?:;|$)")
_ANGLE = re.compile(r"\btextangle +(-?\d{1,3})")
_IMAGE = re.compile(r"""\bimage +(?:"([^"]*)"|'([^']*)'|([^;]*))""")
_PAGE_CLASS = re.compile(r"""class\s*=\s*["']?(?:[\w-]+ +){0,5}ocr_page""")
_REGION_TYPES = {"ocr_header": "heading", "ocr_caption": "caption"}  # as Tesseract uses them


@dataclass
class _HocrLine:
    """A line's element, or a block element, whose text outside any line is a line too."""

    element: Element
    block: Element | None
    direction: str | None
    words: list[ForeignWord] = field(default_factory=list)
    after_space: bool = True

    def add_word(self, text: str, outline: Outline) -> None:
        if outline or text.strip():
            self.words.append(ForeignWord(text, outline, not self.after_space))
        self.after_space = text[-1:].isspace() if text else self.after_space and not outline


def is_hocr(text: str) -> bool:
    """Return whether the text, or its start, is that of an hOCR file."""
    return bool(_PAGE_CLASS.search(text)) and not re.search(r"<(\w+:)?(PcGts|alto)[\s>]", text)


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each page of each hOCR file."""
    has_other_truth = bool(source.used)
    for name in source.unused(".hocr", ".html", ".xhtml", ".htm", ".xml"):
        try:
            with source.reading(name):
                yield from list(_entries(source, name))
        except InputError as error:
            if isinstance(error, OutsideError) or not has_other_truth:
                raise
            source.skip(name, "unreadable file")


def _entries(source: Source, name: str) -> Iterator[Entry]:
    if not (name.lower().endswith(".hocr") or is_hocr(source.head(name).decode("latin-1"))):
        return
    source.used.add(name)
    pages = parse_pages(source.text(name), name)
    if len({page.image for page in pages} - {""}) != len(pages) > 1:
        raise InputError(f"{name} has {len(pages)} hOCR pages, but does not name an image for each")
    for number, page in enumerate(pages, 1):
        yield from page_entry(source, name, page, Counter(), f"#{number}" * (len(pages) > 1))


def parse_pages(text: str, name: str) -> list[ForeignPage]:
    """Return the pages in the text of the hOCR file `name`."""
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, no_network=True)
    root = etree.fromstring(text.encode() or b" ", parser)
    if fatal := parser.error_log.filter_from_fatals():  # it stops there, and returns what it has
        raise InputError(f"{name} is not HTML that can be read to its end: {fatal[0].message.strip()}")
    pages = [] if root is None else [each for each in root.iter() if "ocr_page" in _classes(each)]
    if not pages:
        raise InputError(f"{name} has no hOCR page: no element is of the class ocr_page")
    return [_page(page, name) for page in pages]


def _classes(element: Element) -> set[str]:
    return set(element.get("class", "").split())


def _is_ignored(element: Element) -> bool:
    return element.tag in _IGNORED_TAGS or element.get("id", "").startswith(_ALTERNATIVES)


def _collect(parent: Element, block: Element | None, direction: str | None, lines: list[_HocrLine], name: str) -> None:
    """Append to `lines` the lines and words inside `parent`, in the order of the file."""
    lines[-1].add_word(parent.text or "", [])
    for child in parent:
        classes = _classes(child)
        inner = child.get("dir") if child.get("dir") in ("rtl", "ltr") else direction
        if child.tag == "br":
            lines[-1].after_space = True
        elif classes & _WORD_CLASSES and not _is_ignored(child):
            lines[-1].add_word(_word_text(child), _box(child, name))
        elif not (_is_ignored(child) or "ocr_page" in classes):
            is_block = child.tag in ("p", "div") and not classes & _LINE_CLASSES
            if is_block or classes & _LINE_CLASSES:
                lines.append(_HocrLine(child, child if is_block else block, inner))
            _collect(child, child if is_block else block, inner, lines, name)
        lines[-1].add_word(child.tail or "", [])


def _word_text(word: Element) -> str:
    inside = (text for child in word for text in ("" if _is_ignored(child) else _word_text(child), child.tail))
    # Tesseract indents a word's letters when it gives their boxes.
    return "".join(text for text in (word.text, *inside) if text and not text.isspace())


def _is_line(line: _HocrLine) -> bool:
    """An element without words is an untranscribed line, unless it only holds other lines."""
    holds_lines = any(_classes(each) & _LINE_CLASSES for each in line.element.iterdescendants())
    return bool(line.words or (_classes(line.element) & _LINE_CLASSES and not holds_lines))


def _page(page: Element, name: str) -> ForeignPage:
    found = [_HocrLine(etree.Element("span"), None, None)]  # for text outside any block
    _collect(page, None, None, found, name)
    marks_spaces = any(not word.glued for line in found for word in line.words[1:])
    regions = []
    for block, group in groupby(filter(_is_line, found), lambda line: line.block):
        lines = list(group)
        kind = _REGION_TYPES.get(min(_classes(lines[0].element) & _LINE_CLASSES, default=""), "paragraph")
        outline = [] if block is None else _box(block, name)
        regions.append(TextRegion(kind, outline, [_text_line(line, marks_spaces, name) for line in lines]))
    outline, image = _box(page, name), _IMAGE.search(page.get("title", ""))
    size = bounds(outline)[2:] if outline and bounds(outline)[:2] == (0, 0) else ()
    return ForeignPage(regions, size, (image[1] or image[2] or image[3] or "").strip() if image else "")


def _text_line(line: _HocrLine, marks_spaces: bool, name: str) -> ForeignLine:
    keeps_glue = marks_spaces or _is_bare(line.words)
    words = [word._replace(glued=word.glued and keeps_glue) for word in line.words]
    title = line.element.get("title", "")
    box, polygon, baseline = _box(line.element, name), _POLYGON.search(title), []
    if box and (found := _BASELINE.search(title)):  # a slope, and a height from the box's bottom left corner
        (slope, offset), (left, _, right, bottom) = numbers(found[1], name), bounds(box)
        baseline = [[left, bottom + offset], [right, bottom + offset + slope * (right - left)]]
    outline, angle = points(polygon[1], name) if polygon else box, _ANGLE.search(title)
    upside_down = angle is not None and 90 < int(angle[1]) % 360 < 270
    return ForeignLine("", outline, baseline, words, line.direction, upside_down=upside_down)


def _box(element: Element, name: str) -> Outline:
    box = _BOX.search(element.get("title", ""))
    return corners(numbers(box[1], name)) if box else []


def _is_bare(words: list[ForeignWord]) -> bool:
    """Return whether the line has text outside its word elements, and so its own spaces."""
    return not all(word.outline for word in words)

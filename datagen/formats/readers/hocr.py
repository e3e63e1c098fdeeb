"""hOCR 1.2: an XHTML file beside each image, with its text in logical order. Lines and words are read, not letters."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from itertools import groupby
from typing import NamedTuple

from datagen.core.boxes import corners
from datagen.core.errors import InputError
from datagen.formats.foreign_page import ForeignLine, ForeignPage, ForeignWord, Outline, TextRegion, bounds
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.pages import page_entry
from datagen.formats.importing.source import MAX_DOCUMENT_BYTES, OutsideError, Source
from datagen.formats.xml_file import MAX_DEPTH, decode, numbers, points

_LINE_CLASSES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_footer", "ocr_caption", "ocr_textfloat"}
_WORD_CLASSES = {"ocrx_word", "ocr_word"}
_VOID_TAGS = ("br", "hr", "img", "link", "meta")
_IGNORED_TAGS = ("head", "script", "style", "del")
_ALTERNATIVES = ("lstm_choices", "timestep", "symbol", "choice")  # the ids of Tesseract's other guesses
_BOX = re.compile(r"bbox((?: +-?\d+){4})")
_POLYGON = re.compile(r"\bpoly((?: +-?\d+ +-?\d+){3,})")
_BASELINE = re.compile(r"\bbaseline((?: +-?\d[\d.e+-]*){2}) *(?:;|$)")
_IMAGE = re.compile(r"""\bimage +(?:"([^"]*)"|'([^']*)'|([^;]*))""")
_PAGE_CLASS = re.compile(r"""class\s*=\s*["']?(?:[\w-]+ +){0,5}ocr_page""")
_UNCLOSED = re.compile(r"<(?!!--)(?![^<>]*+>)")
_REGION_TYPES = {"ocr_header": "heading", "ocr_caption": "caption"}  # as Tesseract uses them


@dataclass
class _Line:
    region: int
    words: list[ForeignWord] = field(default_factory=list)
    title: str = ""
    direction: str | None = None
    kind: str = ""  # its class, if that is a line's


@dataclass
class _Page:
    title: str
    lines: list[_Line] = field(default_factory=list)
    regions: list[str] = field(default_factory=lambda: [""])  # their titles


class _Open(NamedTuple):
    tag: str = ""
    inside: str = ""  # what the element is, or lies in
    direction: str | None = None


class _Parser(HTMLParser):
    """Collects the pages' lines. hOCR is HTML, so tags may stay open and entities have names."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.pages: list[_Page] = []
        self._open: list[_Open] = []
        self._spaced = True

    @property
    def _words(self) -> list[ForeignWord] | None:
        return self.pages[-1].lines[-1].words if self.pages and self.pages[-1].lines else None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _VOID_TAGS:
            self._spaced = self._spaced or tag == "br"
            return
        if len(self._open) >= MAX_DEPTH:
            raise InputError(f"{self.name} is past the limit of {MAX_DEPTH} nested elements")
        attributes = {key: value or "" for key, value in attrs}
        classes, title = set(attributes.get("class", "").split()), attributes.get("title", "")
        _, inside, direction = self._open[-1] if self._open else _Open()
        direction = attributes["dir"] if inside and attributes.get("dir") in ("rtl", "ltr") else direction
        if inside == "ignored" or tag in _IGNORED_TAGS or attributes.get("id", "").startswith(_ALTERNATIVES):
            inside = "ignored"
        elif "ocr_page" in classes:
            inside = "page"
            self.pages.append(_Page(title))
        elif self.pages and (classes & _LINE_CLASSES or (tag in ("p", "div") and inside)):
            inside, self._spaced, page = "line", True, self.pages[-1]
            if not (kind := min(classes & _LINE_CLASSES, default="")):
                page.regions.append(title)
            page.lines.append(_Line(len(page.regions) - 1, [], title, direction, kind))
        elif classes & _WORD_CLASSES and self._words is not None:
            self._words.append(ForeignWord("", _box(title, self.name), not self._spaced))
            inside, self._spaced = "word", False
        self._open.append(_Open(tag, inside, direction))

    def handle_endtag(self, tag: str) -> None:
        if any(tag == opened.tag for opened in self._open):
            while self._open.pop().tag != tag:
                pass

    def handle_data(self, data: str) -> None:
        inside, words = self._open[-1].inside if self._open else "", self._words
        if inside == "word" and words:
            # Tesseract indents a word's letters when it gives their boxes.
            words[-1] = words[-1]._replace(text=words[-1].text + ("" if data.isspace() else data))
        elif inside == "line" and words is not None:
            if not data.isspace():
                words.append(ForeignWord(data, [], not self._spaced))
            self._spaced = data[-1:].isspace()


def is_hocr(text: str) -> bool:
    return bool(_PAGE_CLASS.search(text)) and not re.search(r"<(\w+:)?(PcGts|alto)[\s>]", text)


def read(source: Source) -> Iterator[Entry]:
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
    with source.open(name) as file:
        pages = parse_pages(decode(file.read(MAX_DOCUMENT_BYTES + 1), name, source.options.encoding), name)
    if len({page.image for page in pages} - {""}) != len(pages) > 1:
        raise InputError(f"{name} has {len(pages)} hOCR pages, but does not name an image for each")
    for number, page in enumerate(pages, 1):
        yield from page_entry(source, name, page, Counter(), f"#{number}" * (len(pages) > 1))


def parse_pages(text: str, name: str) -> list[ForeignPage]:
    parser = _Parser(name)
    try:
        # Python's parser takes quadratic time on many a `<` that is never closed.
        parser.feed(_UNCLOSED.sub("&lt;", text))
        parser.close()
    except (AssertionError, ValueError) as error:  # its ways to refuse a broken declaration or reference
        raise error if isinstance(error, InputError) else InputError(f"{name} is not HTML: {error}") from None
    if not parser.pages:
        raise InputError(f"{name} has no hOCR page: no element is of the class ocr_page")
    return [_finished(page, name) for page in parser.pages]


def _finished(page: _Page, name: str) -> ForeignPage:
    marks_spaces = any(not word.glued for line in page.lines for word in line.words[1:])
    regions = []
    for number, group in groupby(page.lines, lambda line: line.region):
        if kept := [line for line in group if line.words or line.kind == "ocr_line"]:
            lines = [_text_line(line, marks_spaces, name) for line in kept]
            kind = _REGION_TYPES.get(kept[0].kind, "paragraph")
            regions.append(TextRegion(kind, _box(page.regions[number], name), lines))
    outline, image = _box(page.title, name), _IMAGE.search(page.title)
    size = bounds(outline)[2:] if outline and bounds(outline)[:2] == (0, 0) else ()
    return ForeignPage(regions, size, (image[1] or image[2] or image[3] or "").strip() if image else "")


def _text_line(line: _Line, marks_spaces: bool, name: str) -> ForeignLine:
    keeps_glue = marks_spaces or _is_bare(line.words)
    words = [word._replace(glued=word.glued and keeps_glue) for word in line.words]
    box, polygon, baseline = _box(line.title, name), _POLYGON.search(line.title), []
    if box and (found := _BASELINE.search(line.title)):  # a slope, and a height from the box's bottom left corner
        (slope, offset), (left, _, right, bottom) = numbers(found[1], name), bounds(box)
        baseline = [[left, bottom + offset], [right, bottom + offset + slope * (right - left)]]
    return ForeignLine("", points(polygon[1], name) if polygon else box, baseline, words, line.direction)


def _box(title: str, name: str) -> Outline:
    box = _BOX.search(title)
    return corners(numbers(box[1], name)) if box else []


def _is_bare(words: list[ForeignWord]) -> bool:
    """Return whether the line has text outside its word elements, and so its own spaces."""
    return not all(word.outline for word in words)

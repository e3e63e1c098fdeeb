"""hOCR 1.2: an XHTML file beside each image, with its text in logical order. Lines and words are read, not letters."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from html.parser import HTMLParser
from itertools import groupby
from pathlib import Path
from typing import Literal, NamedTuple

from datagen.boxes import corners, union
from datagen.convert.entry import Entry
from datagen.convert.export_options import ExportOptions
from datagen.convert.layout import Outline, Page, TextLine, TextRegion, Word, bounds
from datagen.convert.pages import page_entry
from datagen.convert.source import MAX_DOCUMENT_BYTES, OutsideError, Source
from datagen.convert.targets import no_boxes, targets
from datagen.convert.xml_file import MAX_DEPTH, NOT_XML, decode, numbers, points
from datagen.errors import InputError
from datagen.store.reader import Dataset
from datagen.store.staging import put_file
from datagen.truth import LineTruth, Truth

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
_Parts = tuple[Literal["words", "letters"], ...]
_PARTS: dict[str, _Parts] = {"line": (), "word": ("words",), "letter": ("words", "letters")}
_DOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml">
<head>
<title>{title}</title>
<meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>
<meta name="ocr-system" content="mashq"/>
<meta name="ocr-capabilities" content="ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrx_cinfo ocrp_dir"/>
<meta name="ocr-number-of-pages" content="1"/>
</head>
<body>
{page}
</body>
</html>
"""


@dataclass
class _Line:
    region: int
    words: list[Word] = field(default_factory=list)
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
    def _words(self) -> list[Word] | None:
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
            self._words.append(Word("", _box(title, self.name), not self._spaced))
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
                words.append(Word(data, [], not self._spaced))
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


def parse_pages(text: str, name: str) -> list[Page]:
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


def _finished(page: _Page, name: str) -> Page:
    marks_spaces = any(not word.glued for line in page.lines for word in line.words[1:])
    regions = []
    for number, group in groupby(page.lines, lambda line: line.region):
        if kept := [line for line in group if line.words or line.kind == "ocr_line"]:
            lines = [_text_line(line, marks_spaces, name) for line in kept]
            kind = _REGION_TYPES.get(kept[0].kind, "paragraph")
            regions.append(TextRegion(kind, _box(page.regions[number], name), lines))
    outline, image = _box(page.title, name), _IMAGE.search(page.title)
    size = bounds(outline)[2:] if outline and bounds(outline)[:2] == (0, 0) else ()
    return Page(regions, size, (image[1] or image[2] or image[3] or "").strip() if image else "")


def _text_line(line: _Line, marks_spaces: bool, name: str) -> TextLine:
    keeps_glue = marks_spaces or _is_bare(line.words)
    words = [word._replace(glued=word.glued and keeps_glue) for word in line.words]
    box, polygon, baseline = _box(line.title, name), _POLYGON.search(line.title), []
    if box and (found := _BASELINE.search(line.title)):  # a slope, and a height from the box's bottom left corner
        (slope, offset), (left, _, right, bottom) = numbers(found[1], name), bounds(box)
        baseline = [[left, bottom + offset], [right, bottom + offset + slope * (right - left)]]
    return TextLine("", points(polygon[1], name) if polygon else box, baseline, words, line.direction)


def _box(title: str, name: str) -> Outline:
    box = _BOX.search(title)
    return corners(numbers(box[1], name)) if box else []


def _is_bare(words: list[Word]) -> bool:
    """Return whether the line has text outside its word elements, and so its own spaces."""
    return not all(word.outline for word in words)


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    if dataset.kind == "glyphs":
        raise InputError(f"{dataset.path} holds single glyphs, and hOCR needs lines: try --format coco or folders")
    needed = options.level or "line"
    if not any(any(targets(record, needed)) for record in dataset.records()):
        raise no_boxes(dataset, needed)
    for record in options.records(dataset):
        path = out / record["split"] / record["file_name"]
        put_file(path, dataset.png(record))
        put_file(path.with_suffix(".hocr"), document(record, path.name, options.level or "word"))


def document(record: Truth, image_name: str, level: str) -> str:
    return NOT_XML.sub("", _DOCUMENT.format(title=escape(record["id"]), page=_page(record, image_name, level)))


def _element(
    tag: str, kind: str, box: Sequence[int], content: str, *properties: str, direction: str | None = None
) -> str:
    title = escape("; ".join([f"bbox {' '.join(map(str, box))}", *properties]))
    attribute = f' dir="{escape(direction)}"' if direction else ""
    return f'<{tag} class="{kind}"{attribute} title="{title}">{content}</{tag}>'


def _page(record: Truth, image: str, level: str) -> str:
    lines = record.get("lines") or []
    groups = [region["lines"] for region in record.get("regions") or ()]
    groups.append(sorted(set(range(len(lines))).difference(*groups)))
    areas = []
    for group in groups:
        if held := [lines[number] for number in group if lines[number].get("box")]:
            box = union(line["box"] for line in held)
            content = "\n" + "".join(f"{_line(line, level)}\n" for line in held)
            paragraph = _element("p", "ocr_par", box, content, direction=held[0].get("direction") or "rtl")
            areas.append(_element("div", "ocr_carea", box, paragraph) + "\n")
    properties = [f'image "{image}"', "ppageno 0"]
    if dpi := record.get("dpi"):
        properties.append(f"scan_res {dpi} {dpi}")
    return _element("div", "ocr_page", [0, 0, record["width"], record["height"]], "\n" + "".join(areas), *properties)


def _line(line: LineTruth, level: str) -> str:
    text = line.get("text") or ""
    content = _marked_up(line, 0, len(text), _PARTS[level])
    properties = []
    if baseline := line.get("baseline"):
        (xa, ya), (xb, yb) = baseline[0], baseline[-1]
        if xa != xb:  # a slope, and a height that counts from the box's bottom left corner
            slope = (yb - ya) / (xb - xa) + 0.0
            properties.append(f"baseline {slope:.5f} {round(ya + slope * (line['box'][0] - xa)) - line['box'][3]}")
    return _element("span", "ocr_line", line["box"], content, *properties, direction=line.get("direction"))


def _marked_up(line: LineTruth, start: int, end: int, levels: _Parts) -> str:
    """Wrap each word or letter of a stretch of the line, and keep what lies between them."""
    text, pieces = line.get("text") or "", []
    for part in (line.get(levels[0]) or ()) if levels else ():
        first, last = part["span"]
        if start <= first and last <= end:
            inner = _marked_up(line, first, last, levels[1:])
            kind = "ocrx_word" if levels[0] == "words" else "ocrx_cinfo"
            pieces += [escape(text[start:first]), _element("span", kind, part["box"], inner)]
            start = last
    return "".join(pieces) + escape(text[start:end])

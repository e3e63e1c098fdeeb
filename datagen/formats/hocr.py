"""hOCR 1.2: an XHTML file beside each image, with its text in logical order. Of others', the text is read."""

import re
from collections.abc import Sequence
from html import escape
from html.parser import HTMLParser
from pathlib import Path
from typing import Literal

from datagen.boxes import corners, union
from datagen.convert.export_options import ExportOptions
from datagen.convert.layout import Page, TextLine, TextRegion, Word
from datagen.convert.targets import no_boxes, targets
from datagen.convert.xml_file import MAX_DEPTH, NOT_XML, numbers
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


class _Parser(HTMLParser):
    """Collects the lines. hOCR is HTML, so tags may stay open and entities have names."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.pages = name, 0
        self.lines: list[list[Word]] = []
        self._open: list[tuple[str, str]] = []  # each element's tag, and what it is or lies in
        self._spaced = True

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _VOID_TAGS:
            self._spaced = self._spaced or tag == "br"
            return
        if len(self._open) >= MAX_DEPTH:
            raise InputError(f"{self.name} is past the limit of {MAX_DEPTH} nested elements")
        attributes = {key: value or "" for key, value in attrs}
        classes, inside = set(attributes.get("class", "").split()), self._open[-1][1] if self._open else ""
        if inside == "ignored" or tag in _IGNORED_TAGS or attributes.get("id", "").startswith(_ALTERNATIVES):
            inside = "ignored"
        elif "ocr_page" in classes:
            self.pages, inside = self.pages + 1, "page"
        elif classes & _LINE_CLASSES or (tag in ("p", "div") and inside):
            inside, self._spaced = "line", True
            self.lines.append([])
        elif classes & _WORD_CLASSES and self.lines:
            box = _BOX.search(attributes.get("title", ""))
            self.lines[-1].append(Word("", corners(numbers(box[1], self.name)) if box else [], not self._spaced))
            inside, self._spaced = "word", False
        self._open.append((tag, inside))

    def handle_endtag(self, tag: str) -> None:
        if any(tag == opened for opened, _ in self._open):
            while self._open.pop()[0] != tag:
                pass

    def handle_data(self, data: str) -> None:
        inside = self._open[-1][1] if self._open else ""
        if inside == "word" and self.lines[-1]:
            # Tesseract indents a word's letters when it gives their boxes.
            word = self.lines[-1][-1]
            self.lines[-1][-1] = word._replace(text=word.text + ("" if data.isspace() else data))
        elif inside == "line":
            if not data.isspace():
                self.lines[-1].append(Word(data, [], not self._spaced))
            self._spaced = data[-1:].isspace()


def parse_page(text: str, name: str) -> Page:
    parser = _Parser(name)
    try:
        parser.feed(text)
        parser.close()
    except AssertionError as error:  # its way to refuse a broken declaration
        raise InputError(f"{name} is not HTML: {error}") from None
    if parser.pages != 1:
        raise InputError(f"{name} has {parser.pages} hOCR pages, and must have one")
    marks_spaces = any(not word.glued for words in parser.lines for word in words[1:])
    lines = [
        TextLine(
            "", [], words=[word._replace(glued=word.glued and (marks_spaces or _is_bare(words))) for word in words]
        )
        for words in parser.lines
        if words
    ]
    return Page([TextRegion("paragraph", [], lines)])


def _is_bare(words: list[Word]) -> bool:
    """Return whether the line has text outside its word elements, and so its own spaces."""
    return not all(word.outline for word in words)


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    if options.level == "paw":
        raise InputError("hOCR has no element for a sub-word: use --level line, word or letter")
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

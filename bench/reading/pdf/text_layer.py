"""Lay invisible text over the words of a PDF's pages.

It is set as a typesetter sets it, from the left with one glyph for each character, because that is the order which
readers of PDF turn back into logical order. All the glyphs are one box, which is never painted.
"""

import io
import re
import zlib
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import pikepdf
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pikepdf import Dictionary, Name

from bench.reading.page_record import spelling_words
from bench.tasks.answers import FoundLine, FoundWord
from datagen.arabic.bidi import embedding_levels, visual_order
from datagen.arabic.visual_order import line_direction
from datagen.core.arrays import Points
from datagen.core.boxes import corners

_EM, _ADVANCE, _ASCENT, _DESCENT = 1000, 500, 800, 200
_FONT = Name("/MashqBlank")
_TO_UNICODE = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <FFFF> endcodespacerange
{}
endcmap CMapName currentdict /CMap defineresource pop end end
"""


class TextLayer:
    """Adds text to the pages of one PDF. Call `finish` before saving it."""

    def __init__(self, pdf: pikepdf.Pdf) -> None:
        self._pdf, self._codes = pdf, dict[str, int]()
        self._font = pdf.make_indirect(Dictionary(Type=Name.Font, Subtype=Name.Type0, BaseFont=_FONT))

    def add(self, page: pikepdf.Page, size: Sequence[int], lines: Sequence[FoundLine]) -> None:
        """Add the lines that were read in a picture of the page, of this width and height."""
        if not lines:
            return
        matrix, name = _to_page(page, size), _FONT
        fonts = page.resources.get("/Font", Dictionary())
        while name in fonts and fonts[name].objgen != self._font.objgen:
            name = Name(f"{name}1")
        page.add_resource(self._font, Name.Font, name)
        operations = "\n".join(each for line in lines for each in self._set(line, matrix))
        page.contents_add(self._stream(b"q\n"), prepend=True)
        page.contents_add(self._stream(f"\nQ q BT 3 Tr {name} 1 Tf\n{operations}\nET Q\n".encode()))

    def finish(self) -> None:
        """Describe the font, now that its characters are known."""
        pairs = [f"<{code:04X}> <{char.encode('utf-16-be').hex()}>" for char, code in self._codes.items()]
        blocks = (pairs[start : start + 100] for start in range(0, len(pairs), 100))  # PDF's limit
        table = "\n".join(f"{len(block)} beginbfchar\n" + "\n".join(block) + "\nendbfchar" for block in blocks)
        descriptor = Dictionary(
            Type=Name.FontDescriptor, FontName=_FONT, Flags=5, FontBBox=[0, -_DESCENT, _ADVANCE, _ASCENT],
            Ascent=_ASCENT, Descent=-_DESCENT, CapHeight=_ASCENT, StemV=80, ItalicAngle=0,
            FontFile2=self._stream(_blank_font()),
        )  # fmt: skip
        glyphs = Dictionary(
            Type=Name.Font, Subtype=Name.CIDFontType2, BaseFont=_FONT, DW=_ADVANCE,
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            FontDescriptor=self._pdf.make_indirect(descriptor), CIDToGIDMap=self._stream(b"\0\1" * (len(pairs) + 1)),
        )  # fmt: skip
        self._font.Encoding, self._font.DescendantFonts = Name("/Identity-H"), [self._pdf.make_indirect(glyphs)]
        self._font.ToUnicode = self._stream(_TO_UNICODE.format(table).encode())

    def _set(self, line: FoundLine, to_page: Points) -> Iterator[str]:
        """Yield the operations that stretch each word over its box, along the line."""
        ends = np.array(line.get("baseline") or [[0, 0], [1, 0]], np.float64)[[0, -1]]
        along = (ends[1] - ends[0]) / length if (length := np.hypot(*(ends[1] - ends[0]))) else np.array([1.0, 0])
        up, words = np.array([along[1], -along[0]]), spelling_words(line)
        boxes = np.array([corners(word["box"]) for word in words], np.float64)
        spans, rises = boxes @ along, boxes @ up
        foot, top = np.quantile(rises.min(axis=1), 0.2), np.quantile(rises.max(axis=1), 0.8)
        height, text = max(top - foot, 1), " ".join(word["text"] for word in words)
        gap = 0.1 * height  # the least between words

        def shown(characters: str, left: float, right: float, raised: float = 0) -> str:
            across = along * max(right - left, 1) / (len(characters) * _ADVANCE / _EM)
            origin = left * along + (foot + raised + height * _DESCENT / _EM) * up
            matrix = np.array([[*across, 0], [*(height * up), 0], [*origin, 1]]) @ to_page
            codes = "".join(f"{self._codes.setdefault(char, len(self._codes) + 1):04X}" for char in characters)
            return f"{' '.join(f'{value:.3f}' for value in matrix.ravel())} Tm <{codes}> Tj"

        (lefts, rights), (drawn, runs) = _word_spans(words, spans), _in_visual_order(text)
        order = np.argsort(lefts + rights, kind="stable").tolist()
        nexts = dict(zip(order, lefts[order[1:]], strict=False))
        for count, run in enumerate(runs):
            # PDFium garbles a line that has both directions, and takes a space elsewhere for the end of a line.
            if count:
                yield shown(" ", lefts[run[0]], lefts[run[0]] + gap, raised=2 * height)
            for at in sorted(run, key=order.index):
                right = min(rights[at], max(nexts.get(at, np.inf) - gap, (lefts[at] + rights[at]) / 2))
                yield shown(drawn[at], lefts[at], right)
                if at in nexts:
                    yield shown(" ", right, nexts[at])

    def _stream(self, data: bytes) -> pikepdf.Stream:
        return self._pdf.make_stream(zlib.compress(data), Filter=Name.FlateDecode)


def _word_spans(words: Sequence[FoundWord], spans: Points) -> Points:
    """Return where each word starts and ends along its line. Several in one box share it by their lengths."""
    found = []
    for word, left, right in zip(words, spans.min(axis=1), spans.max(axis=1), strict=True):
        text = word["text"]
        places = np.argsort(visual_order(embedding_levels(text, line_direction(text)))) / len(text)
        for token in re.finditer(r"\S+", text):
            own = places[token.start() : token.end()]
            found.append(left + (right - left) * np.array([own.min(), own.max() + 1 / len(text)]))
    return np.transpose(found)


def _in_visual_order(text: str) -> tuple[list[str], list[list[int]]]:
    """Return each word's characters from the left, and the words' numbers in runs that have one direction."""
    direction, words = line_direction(text), text.split(" ")
    owners, drawn = [at for at, word in enumerate(words) for _ in f"{word} "], [""] * len(words)
    for at in visual_order(embedding_levels(text, direction)):
        drawn[owners[at]] += text[at].strip(" ")
    runs, last = list[list[int]](), ""
    for at, word in enumerate(words):
        own = line_direction(word) if any(map(str.isalpha, word)) else last or direction
        runs += [[]] * (own != last)
        runs[-1].append(at)
        last = own
    return drawn, runs


def _to_page(page: pikepdf.Page, size: Sequence[int]) -> Points:
    """Return the 3 × 2 matrix from x, y and 1 in a picture of the page to the page's own space."""
    media, crop = (
        np.sort(np.array(list(box), np.float64).reshape(2, 2), axis=0) for box in (page.mediabox, page.cropbox)
    )
    (left, bottom), (right, top) = crop.clip(*media)
    clockwise = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    top_left, top_right, _, bottom_left = np.roll(clockwise, int(page.get("/Rotate", 0)) // 90, axis=0)
    return np.array([(top_right - top_left) / size[0], (bottom_left - top_left) / size[1], top_left])


@cache
def _blank_font() -> bytes:
    builder, names = FontBuilder(_EM, isTTF=True), [".notdef", "blank"]
    builder.font.recalcTimestamp = False
    builder.updateHead(created=0x7C259DC0, modified=0x7C259DC0)  # 1970, so that equal readings give equal files
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({})
    pen = TTGlyphPen(None)  # PDFium boxes a character by its outline, and passes over one that has none
    pen.moveTo((0, -_DESCENT))
    for corner in ((0, _ASCENT), (_ADVANCE, _ASCENT), (_ADVANCE, -_DESCENT)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (_ADVANCE, 0)))
    builder.setupHorizontalHeader(ascent=_ASCENT, descent=-_DESCENT)
    builder.setupNameTable({"familyName": "Mashq Blank", "styleName": "Regular"})
    builder.setupPost()
    builder.save(file := io.BytesIO())
    return file.getvalue()

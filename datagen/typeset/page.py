"""Laying out a page: paragraphs in columns, with headings, footnotes and a page number."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from random import Random
from typing import NamedTuple

from datagen.typeset.kashida import fill_with_kashidas
from datagen.typeset.line import Line, set_line
from datagen.typeset.typesetter import Typesetter
from datagen.typeset.wrap import wrap

_HEADING_SCALE = 1.35
_FOOTNOTE_SCALE = 0.75
_HEADING_WORDS = 5
_INDENT = 1.5  # ems, as are the next two
_GUTTER = 2.0
_CLEARANCE = 0.12  # between the ink of one line and the next
_ARABIC_DIGITS = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")


class Region(NamedTuple):
    type: str  # paragraph, heading, footnote or page-number
    lines: list[Line]


@dataclass(frozen=True)
class PageStyle:
    """One page's choices. Lengths are in pixels; `space` and `leading` are in ems."""

    width: int
    height: int
    margin: int
    em: float
    space: float
    leading: float
    direction: str
    columns: int
    align: str
    heading_chance: float
    footnotes: int
    number: int | None


@dataclass
class _Column:
    left: int
    width: int
    top: int
    bottom: int
    baseline: float | None = None
    lowest_ink: float = 0

    def add(self, line: Line, em: float, step: float, *, spare: float = 0) -> bool:
        """Give the line the next baseline, if it and `spare` pixels more still fit."""
        clear = (self.top if self.baseline is None else self.lowest_ink + _CLEARANCE * em) - line.ink[1]
        y = round(max(self.top + em if self.baseline is None else self.baseline + step * em, clear + 0.5))
        if y + line.ink[3] + spare > self.bottom:
            return False
        line.y, self.baseline, self.lowest_ink = y, y, y + line.ink[3]
        return True


@dataclass
class Page:
    """Fills itself from `sentences`. `regions` end up in reading order."""

    style: PageStyle
    setter: Typesetter
    heading_setter: Typesetter
    sentences: Iterator[str]
    rng: Random
    regions: list[Region] = field(default_factory=list)

    def fill(self) -> list[Region]:
        style = self.style
        # The body's first sentence is taken first, so that a short text doesn't go to the footnotes.
        opening = list(islice(self.sentences, 1))
        notes, bottom = self._footnotes()
        self._body(opening, self._columns(bottom))
        self.regions += notes
        if style.number is not None:
            self._number(style.number)
        return self.regions

    def _columns(self, bottom: int) -> list[_Column]:
        style = self.style
        gutter = round(_GUTTER * style.em)
        width = (style.width - 2 * style.margin - gutter * (style.columns - 1)) // style.columns
        lefts = [style.margin + number * (width + gutter) for number in range(style.columns)]
        return [_Column(left, width, style.margin, bottom) for left in lefts[:: -1 if self._rtl else 1]]

    @property
    def _rtl(self) -> bool:
        return self.style.direction != "ltr"

    def _body(self, sentences: list[str], columns: list[_Column]) -> None:
        while sentences:
            words = [word for word in sentences[0].split(" ")[:_HEADING_WORDS] if word[-1].isalnum()]
            after_heading = bool(self.regions) and self.regions[-1].type == "heading"
            heading = bool(words) and not after_heading and self.rng.random() < self.style.heading_chance
            if heading and not self._flow("heading", words, columns):
                return
            if heading:
                sentences = list(islice(self.sentences, 1)) or sentences
            sentences += islice(self.sentences, self.rng.randint(1, 5))
            if not self._flow("paragraph", " ".join(sentences).split(" "), columns):
                return
            sentences = list(islice(self.sentences, 1))

    def _flow(self, kind: str, words: list[str], columns: list[_Column]) -> bool:
        """Add a block, going on in the next column when one is full. False means the page is full."""
        style = self.style
        heading = kind == "heading"
        setter = self.heading_setter if heading else self.setter
        em = style.em * {"heading": _HEADING_SCALE, "footnote": _FOOTNOTE_SCALE}.get(kind, 1)
        width = columns[0].width
        indent = min(_INDENT, width / em / 4) if kind == "paragraph" else 0
        texts = wrap(setter, words, width / em, style.space, indent)
        region = Region(kind, [])
        text, step = next(texts, None), style.leading + (0.4 if kind != "footnote" else 0)
        while text is not None:
            following = next(texts, None)
            room = width - indent * em
            line = self._set(setter, text, em, room if following is not None and not heading else None)
            # A heading keeps room for a line of its paragraph below it.
            while not columns[0].add(line, em, step, spare=1.5 * style.leading * em if heading else 0):
                del columns[0]
                if not columns:
                    return False
                region = Region(kind, [])
            if heading:
                line.x = round(columns[0].left + (width - line.advance) / 2)
            else:
                line.x = round(columns[0].left + (room - line.advance if self._rtl else indent * em))
            if line.runs:
                if not region.lines:
                    self.regions.append(region)
                region.lines.append(line)
            text, step, indent = following, style.leading, 0
        return True

    def _set(self, setter: Typesetter, text: str, em: float, width: float | None) -> Line:
        """Set a line, justified to `width` if the page is justified and a width is given."""
        style = self.style
        kashidas = None
        if style.align == "ragged":
            width = None
        elif style.align == "kashida" and width is not None:
            words = text.split(" ")
            natural = sum(map(setter.width, words)) + style.space * (len(words) - 1)
            kashidas = fill_with_kashidas(setter, words, width / em - natural)
        return set_line(setter, text, em, direction=style.direction, space=style.space, kashidas=kashidas, width=width)

    def _footnotes(self) -> tuple[list[Region], int]:
        """Set the footnotes at the foot of the page. Return them, and where the body must end."""
        style = self.style
        bottom = style.height - style.margin
        column = _Column(style.margin, style.width - 2 * style.margin, 0, (bottom - style.margin) // 4)
        for number, sentence in enumerate(islice(self.sentences, style.footnotes), 1):
            if not self._flow("footnote", [*self._numeral(f"({number})"), *sentence.split(" ")], [column]):
                break
        notes, self.regions = self.regions, []
        shift = bottom - round(column.lowest_ink)
        for note in notes:
            for line in note.lines:
                line.y += shift
        return notes, round(shift - style.em) if notes else bottom

    def _number(self, number: int) -> None:
        style = self.style
        for text in self._numeral(str(number)):
            line = set_line(self.setter, text, style.em * 0.9, direction=style.direction)
            line.x = round((style.width - line.advance) / 2)
            line.y = style.height - style.margin + round(min(style.em, style.margin / 3)) - line.ink[1]
            self.regions.append(Region("page-number", [line]))

    def _numeral(self, text: str) -> list[str]:
        """Return the numeral as a word in digits that the font has, or no word if it has none."""
        choices = (text.translate(_ARABIC_DIGITS), text)
        return [choice for choice in choices if self.setter.missing(choice) is None][:1]

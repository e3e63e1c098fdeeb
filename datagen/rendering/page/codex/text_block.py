"""Fills the written area of a leaf with prose, chapter heads, verse and a colophon, on lines that wave and slant."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from random import Random
from typing import NamedTuple, Self

import numpy as np

from datagen.core.arrays import Colour, Numbers, Points
from datagen.core.boxes import Rect, union
from datagen.rendering.canvas.courses import bent, course_of
from datagen.rendering.page.blocks import Text, TextType, Verse
from datagen.rendering.page.codex.scribe import Scribe, ScribeWord, word_boxes
from datagen.rendering.page.content.classical import BASMALA, ClassicalText
from datagen.rendering.page.content.poems import draw_poems
from datagen.rendering.page.page import Page, Region
from datagen.rendering.typeset.line import SetLine

_LEAST_PITCH = 0.75  # of a line's height: tails and uprights may cross, but the letters' bodies must not
_MOST_BLANK_SENTENCES = 50  # in a row, of which the fonts can draw nothing


class PenLine(NamedTuple):
    """A line of the pen that is no text: an overline, a dot or a frame's rule."""

    points: Points
    width: float
    colour: Colour


@dataclass(frozen=True)
class Manner:
    """How one book is written. All but the first two are chances."""

    red: Colour
    carelessness: float  # from 0, on ruled lines, to 1
    rubrics: float  # that a sentence's first words are marked out
    reds: float  # that such words are red
    large: float  # that they are large
    pauses: float  # that a red dot ends a sentence
    breaks: float  # that a sentence ends its paragraph
    verse: float  # that verse follows a paragraph

    @classmethod
    def draw(cls, rng: Random, red: Colour, *, ruled: bool) -> Self:
        """Return a manner chosen at random."""
        has_red = rng.random() < 0.72
        return cls(
            red,
            carelessness=rng.uniform(0, 0.25) if ruled else rng.random(),
            rubrics=rng.choice((0, 0.15, 0.3, 0.5, 0.8)),
            reds=has_red * rng.choice((0.3, 0.8, 1, 1)),
            large=rng.choice((0, 0, 0.3, 0.8)),
            pauses=has_red * rng.choice((0, 0, 0.5, 1)),
            breaks=rng.choice((0, 0.03, 0.08, 0.25)),
            verse=rng.choices((0, 0.5, 1), (70, 22, 8))[0],
        )


class LeafWriter:
    """Writes the leaves of one page in turn. The text runs on from each to the next."""

    def __init__(self, page: Page, scribe: Scribe, text: ClassicalText, manner: Manner) -> None:
        self._page, self._scribe, self._text, self._manner, self._rng = page, scribe, text, manner, page.rng
        self.strokes: list[PenLine] = []
        self.waiting: deque[ScribeWord] = deque()  # the rest of the sentence
        self._pitch = max(page.style.leading * page.em, _LEAST_PITCH * scribe.height)
        self._area: Rect = (0, 0, 0, 0)
        self._y, self._tilts, self._bow = 0.0, (0.0, 0.0), 0.0

    def fill(self, area: Rect, *, opens: bool, closes: bool) -> None:
        """Write one leaf. It may open the book, with the basmala, or close it, with a colophon."""
        rng, em, loose = self._rng, self._page.em, self._manner.carelessness
        self._area, self._y = area, area[1] + 0.8 * em
        tilt = rng.gauss(0, 0.35)
        self._tilts = loose * em * tilt, loose * em * (tilt + rng.gauss(0.2, 0.55))
        self._bow = loose * em * rng.gauss(0.08, 0.2)
        if opens and self._text.has_formulae:
            self._heading(BASMALA, rng.uniform(1, 1.3), fill=rng.random() < 0.6)
            self.waiting = deque(self._scribe.words(self._text.formula("openings")))
        kept = min(rng.randint(5, 12), self._rows() - 2) if closes and self._rows() > 7 else 0
        while self._rows() > kept:
            if self._manner.verse < 1 or not self._verses(kept):
                self._paragraph(kept)
            if rng.random() < self._manner.verse:
                self._verses(kept)
            if self._rows() > kept + 3 and rng.random() < self._page.style.heading_chance:
                self._heading(self._text.formula("headings"), rng.uniform(1.15, 1.9), fill=rng.random() < 0.25)
        if kept:
            self._colophon()

    def next_word(self) -> ScribeWord | None:
        """Return the word that the next leaf starts with."""
        self._refill()
        return self.waiting[0] if self.waiting else None

    @property
    def _width(self) -> int:
        return self._area[2] - self._area[0]

    def _rows(self) -> int:
        return math.floor((self._area[3] - 0.3 * self._page.em - self._y) / self._pitch) + 1

    def _refill(self) -> None:
        for _ in range(_MOST_BLANK_SENTENCES):
            if not self.waiting:
                self.waiting += self._sentence()

    def _sentence(self) -> list[ScribeWord]:
        rng, manner = self._rng, self._manner
        words = self._scribe.words(" ".join(self._text.sentence()))
        if rng.random() < manner.rubrics:
            red, large = rng.random() < manner.reds, rng.random() < manner.large
            count = rng.choice((1, 1, 2) if large else (1, 1, 2, 3, 7))
            overlined = not large and (not red or rng.random() < 0.2)
            words[:count] = [ScribeWord(word.text, red and not overlined, large, overlined) for word in words[:count]]
        if words and rng.random() < manner.pauses:
            words[-1] = words[-1]._replace(pause=True)
        return words

    def _paragraph(self, kept: int) -> None:
        rng, scribe, em, ends = self._rng, self._scribe, self._page.em, False
        lines: list[SetLine] = []
        while self._rows() > kept:
            while not ends and scribe.measure(self.waiting, em) < 1.3 * self._width:
                more = self._sentence()
                self.waiting += more
                ends = rng.random() < (self._manner.breaks if more else 1 / _MOST_BLANK_SENTENCES)
            if not self.waiting:
                self._y += self._pitch * (not lines)
                break
            loose = 1.5 if self._page.style.align == "ragged" else 0.1 + 0.35 * self._manner.carelessness
            width = self._width - min(abs(rng.gauss(0, loose)) * em, self._width / 4)
            words = scribe.take(self.waiting, em, width)
            line = scribe.write(words, em, width, fill=bool(self.waiting) and self._page.style.align != "ragged")
            indent = rng.gauss(0, 0.1 * self._manner.carelessness) * em
            left = self._area[2] - line.advance if line.direction == "rtl" else self._area[0]
            lines += self._put(line, words, left + indent)
            self._y += self._pitch
        self._add("paragraph", lines)
        if lines and ends and not self.waiting and lines[-1].direction == "rtl":
            self._stop(lines[-1].x + lines[-1].ink[0] - 0.5 * em, lines[-1], ring=True)

    def _heading(self, text: str, scale: float, *, fill: bool) -> None:
        words = self._scribe.words(text, red=self._rng.random() < self._manner.reds)
        em = self._page.em * scale
        if not words or self._rows() < 3 or self._scribe.measure(words, self._page.em) > self._width:
            return
        em = min(em, em * self._width / self._scribe.measure(words, em))
        line, extra = self._scribe.write(words, em, self._width, fill=fill), em - self._page.em
        self._y += 0.75 * extra
        self._add("heading", self._put(line, words, self._area[0] + (self._width - line.advance) / 2))
        self._y += self._pitch + 0.4 * extra

    def _verses(self, kept: int) -> bool:
        """Write some verses of a poem, and return whether there was room for any."""
        page, rng, scribe = self._page, self._rng, self._scribe
        inset, gap = rng.uniform(0, 0.06) * self._width, rng.uniform(1, 2) * page.em
        half, start = (self._width - gap) / 2 - inset, self._y
        (poem,) = draw_poems(page.source, self._text.prose, 1, rng)
        for verse in poem.verses[: 99 if self._manner.verse == 1 else rng.randint(2, 6)]:
            halves = [scribe.words(self._text.unpunctuated(text)) for text in (verse.first, verse.second)]
            if self._rows() <= kept or not all(0 < scribe.measure(each, page.em) < 1.3 * half for each in halves):
                continue
            written = [scribe.write(words, page.em, half, fill=True) for words in halves]
            lefts = [self._area[2] - inset - half, self._area[0] + inset][:: 1 if written[0].direction == "rtl" else -1]
            if all(line.runs for line in written):
                lines = [self._put(*each)[0] for each in zip(written, halves, lefts, strict=True)]
                page.regions.append(Region(Verse(lines[0].text, lines[1].text), lines))
                if self._manner.pauses:
                    self._stop(self._area[0] + self._width / 2, lines[0])
                self._y += self._pitch
        return self._y > start

    def _colophon(self) -> None:
        scribe, em, rows, lines = self._scribe, self._page.em, self._rows(), []
        words = deque(scribe.words(self._text.formula("colophons", 30)))
        rows = min(rows, math.ceil(1.9 * scribe.measure(words, em) / self._width))
        for row in range(rows):
            if words:
                width = max(self._width * (1 - (row + 0.5) / rows), min(2 * em, self._width))
                taken = scribe.take(words, em, width)
                line = scribe.write(taken, em, min(max(width, scribe.measure(taken, em)), self._width), fill=True)
                lines += self._put(line, taken, self._area[0] + (self._width - line.advance) / 2)
                self._y += self._pitch
        self._add("paragraph", lines)

    def _add(self, kind: TextType, lines: list[SetLine]) -> None:
        if lines:
            block = Text(kind, " ".join(line.text for line in lines), 2 * (kind == "heading"))
            self._page.regions.append(Region(block, lines))

    def _put(self, line: SetLine, words: Sequence[ScribeWord], left: float) -> list[SetLine]:
        """Return the line on the next baseline, unless it is blank, and draw its overlines and dots."""
        if not line.runs:
            return []
        rng, em, loose = self._rng, self._page.em, self._manner.carelessness
        x0, y0, x1, y1 = self._area
        tilt = float(np.interp(self._y, (y0, y1), self._tilts)) + rng.gauss(0, 0.07) * loose * em
        lift, wave, phase = rng.expovariate(6) * loose * em, 0.05 * loose * em, rng.uniform(0, 2 * math.pi)

        def sag(xs: Numbers) -> Numbers:
            along = (xs - x0) / (x1 - x0)
            rise = min(lift, 0.4 * em) * np.exp(-np.maximum(xs - x0, 0) / (2 * em))  # where a line ends, it climbs
            return tilt * (0.5 - along) + self._bow * 4 * along * (1 - along) + wave * np.sin(9 * along + phase) - rise

        line.x, line.y = round(left), round(self._y + rng.gauss(0, 0.03) * loose * em)
        line = bent(line, sag)
        if len(words) == len(line.words):
            boxed = list(zip(words, word_boxes(line), strict=True))
            for overlined, run in groupby(boxed, lambda each: each[0].overlined):
                if overlined:
                    self._overline(line, *union(box for _, box in run)[::2])
            for word, (start, _, end, _) in boxed:
                if word.pause:
                    self._stop(line.x + (start if line.direction == "rtl" else end), line, height=0.5)
        return [line]

    def _overline(self, line: SetLine, start: float, end: float) -> None:
        em, xs = self._page.em, np.linspace(start, end, 8)
        ys = _baseline_at(line, xs) - em * (0.8 + self._rng.gauss(0, 0.04) * np.linspace(-1, 1, 8))
        ys[-1] += 0.1 * em  # the hook with which it starts
        colour = self._manner.red if self._manner.reds else self._page.palette.text
        self.strokes.append(PenLine(np.column_stack([xs + line.x, ys]), 0.055 * em, colour))

    def _stop(self, x: float, line: SetLine, *, ring: bool = False, height: float = 0.15) -> None:
        """Draw a dot, or a ring around one, `height` ems above a line."""
        em, colour = self._page.em, self._manner.red if self._manner.reds else self._page.palette.text
        centre = np.array([[x, _baseline_at(line, np.array([x - line.x]))[0] - height * em]])
        if x < self._area[0] + 0.3 * em:
            return
        self.strokes.append(PenLine(centre.repeat(2, axis=0), (0.08 if ring else 0.2) * em, colour))
        if ring:
            turns = np.linspace(0, 2 * math.pi, 13)
            around = centre + 0.2 * em * np.column_stack([np.cos(turns), np.sin(turns)])
            self.strokes.append(PenLine(around, 0.06 * em, colour))


def _baseline_at(line: SetLine, xs: Numbers) -> Numbers:
    return np.interp(xs, *course_of(line).baseline.T) + line.y

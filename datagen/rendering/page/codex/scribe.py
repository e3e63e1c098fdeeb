"""Writes a manuscript's lines: filled to their width, with rubrics, in ink that pales until the pen is dipped."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from datagen.arabic.joining import TATWEEL
from datagen.arabic.number_order import mark_numbers
from datagen.core.arrays import Colour
from datagen.core.boxes import union
from datagen.rendering.canvas.courses import resampled
from datagen.rendering.page.page import Page
from datagen.rendering.typeset.bitmap import joined, parted
from datagen.rendering.typeset.inline_styles import styled
from datagen.rendering.typeset.kashida import fill_with_kashidas
from datagen.rendering.typeset.line import SetLine, set_line
from datagen.rendering.typeset.structure import Kashida
from datagen.rendering.typeset.wrap import wrap

_SQUEEZE = 1.07  # a scribe crowds a last word in, if the line is then no longer than this
_WIDEST_WORD = 12  # ems; a longer one is cut
_LONGEST_KASHIDA = 4.5  # ems
_MOST_STRETCH = 2.2
_TALLER, _WIDER = 1.55, 1.4  # a large word


class ScribeWord(NamedTuple):
    """A word, and how the scribe marks it out."""

    text: str
    red: bool = False
    large: bool = False
    overlined: bool = False
    pause: bool = False  # a red dot follows it


class Scribe:
    """The hand that writes one page."""

    def __init__(self, page: Page, red: Colour, sample: str) -> None:
        """`sample` is a line of the text, by which the hand's width is measured."""
        assert page.write is not None, "a manuscript is always written"
        self._page, self._write, self._setter, self._red = page, page.write, page.fonts.regular, red
        self._space = page.space(self._setter)
        printed = set_line(self._setter, page.printable(sample), page.em, space=self._space)
        written = self._write(printed, page.em, widest=math.inf)
        natural = written.advance / printed.advance if printed.runs else 1
        self.height = written.ink[3] - written.ink[1]  # of a line's ink, in pixels
        # Its width, for that of print. A cramped hand is opened out, since lines that touch are hard enough to read.
        self._spread = natural * min(max(page.rng.uniform(1.0, 1.12), 1 / natural), 1.2)
        self._paling, self._ink_left = page.rng.choice((0, 0.1, 0.2, 0.25)), 1.0

    def words(self, text: str, *, red: bool = False) -> list[ScribeWord]:
        """Return those words of a text that can be written."""
        words = self._page.printable(text).split()
        parts = (part for word in words for part in wrap(self._setter, [word], _WIDEST_WORD, self._space))
        return [ScribeWord(part, red) for part in parts]

    def measure(self, words: Sequence[ScribeWord], em: float) -> float:
        """Return the pixels that the words take when nothing stretches them."""
        ems = sum(self._setter.width(word.text) * (_WIDER if word.large else 1) + self._space for word in words)
        return (ems - self._space) * self._spread * em

    def take(self, words: deque[ScribeWord], em: float, width: float) -> list[ScribeWord]:
        """Take off the queue the words of one line, and at least one."""
        taken = [words.popleft()]
        while words and self.measure([*taken, words[0]], em) <= width * _SQUEEZE:
            taken.append(words.popleft())
        return taken

    def write(self, words: Sequence[ScribeWord], em: float, width: float, *, fill: bool = False) -> SetLine:
        """Return a level line that is no wider than `width` and, with `fill`, is stretched to it."""
        natural = self.measure(words, em)
        if not (fill and natural * _MOST_STRETCH > width):
            width = min(natural, width)
        slack = max(width - natural, 0) / self._spread / em
        text = " ".join(styled(word.text, colour=self._red) if word.red else word.text for word in words)
        plain = sum(self._setter.width(word.text) + self._space for word in words) - self._space
        line = set_line(
            self._setter,
            mark_numbers(text),
            em,
            direction=self._page.style.direction,
            kashidas=self._kashidas(words, slack),
            width=(plain + slack) * em,
        )
        if not line.runs:
            return line
        growth = natural / (plain * self._spread * em)  # by its large words
        line = self._write(replace(line, advance=width / growth), em)
        if growth > 1.001 and len(line.words) == len(words):
            line = _with_large_words(line, [word.large for word in words])
        return self._paled(line) if self._paling else line

    def _kashidas(self, words: Sequence[ScribeWord], slack: float) -> dict[int, Kashida]:
        """Put most of the slack into a word or two, as scribes do, and not into all, as printers do."""
        setter, rng = self._setter, self._page.rng
        if slack < 0.3 or (self._page.style.align == "spaces" and slack < len(words) / 2):
            return {}
        points = fill_with_kashidas(setter, [word.text for word in words], 100)
        chosen = rng.sample(list(points), min(math.ceil(slack / _LONGEST_KASHIDA), len(points)))
        step = max(setter.face.advance(setter.face.glyph(TATWEEL)), 0.05) if chosen else 1
        count = int(min(0.85 * slack / max(len(chosen), 1), _LONGEST_KASHIDA) / step)
        return {index: (points[index][0], count) for index in chosen if count}

    def _paled(self, line: SetLine) -> SetLine:
        rng, bitmaps = self._page.rng, []
        for bitmap in parted(line.pixels, line.glyph_boxes):
            self._ink_left = 1 if self._ink_left < rng.uniform(-0.3, 0.15) else self._ink_left - 0.025
            bitmaps.append(cv2.convertScaleAbs(bitmap, alpha=1 - self._paling * min(1 - self._ink_left, 1)))
        return replace(line, pixels=joined(bitmaps)) if bitmaps else line


def word_boxes(line: SetLine) -> list[tuple[int, int, int, int]]:
    """Return the box of each word of a written line, in the line's own pixels."""
    firsts = [first for _, _, first in line.words]
    return [union(line.glyph_boxes[start:end].tolist()) for start, end in pairwise([*firsts, line.letter_count])]


def _with_large_words(line: SetLine, large: Sequence[bool]) -> SetLine:
    """Return the line with some words enlarged. Those to their right make way."""
    lefts, _, rights, _ = np.array(word_boxes(line)).T
    gains = np.where(large, _WIDER - 1, 0)
    added = gains * (rights - lefts)
    matrices = np.tile(np.eye(2, 3), (len(large), 1, 1))
    matrices[:, 0, 0], matrices[:, 1, 1] = 1 + gains, np.where(large, _TALLER, 1)
    matrices[:, 0, 2] = np.rint((lefts[:, None] > lefts) @ added - gains * lefts)
    counts = np.diff([first for _, _, first in line.words], append=line.letter_count)
    enlarged = line.redrawn(*resampled(line, matrices.repeat(counts, axis=0)))
    enlarged.advance += float(added.sum())
    return enlarged

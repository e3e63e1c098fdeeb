"""Moves a set line's sub-words one by one, before it is painted.

Moves add up in one matrix a sub-word, and each glyph is resampled once, by its sub-word's, so joined letters stay
joined. Points are in the line's own pixels, with the baseline at y = 0.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from datagen.arabic.bidi import visual_order
from datagen.core.arrays import Indexes
from datagen.core.boxes import union
from datagen.rendering.canvas.courses import resampled
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.structure import LETTER, LONE_CHARACTER, NOTHING

Numbers = NDArray[np.float64]

FINEST_PEN = 1.5  # pixels; resampling would fade the dots of a finer one
_MOST_STRETCH = 1.25
# Pens kept clear between letters, lest an alef seem joined to the next; beside digits and punctuation, lest a zero
# melt into a letter; and between two numbers, lest they read as one.
_BETWEEN_LETTERS, _BESIDE_A_SIGN, _BETWEEN_SIGNS = 0.4, 1.0, 2.5


class SubWords:
    """A line's sub-words from left to right. Digits, Latin and punctuation with no space between count as one.

    Gap n lies between sub-words n and n + 1, and `spaces[n]` says whether the text has a space there.
    """

    def __init__(self, line: SetLine, pen: float) -> None:
        self.line, self.pen = line, pen
        self._of_glyph, words, signs = _group(line)
        self.count = len(words)
        self.spaces = words[1:] != words[:-1]
        self._signs_at_gap = signs[1:].astype(int) + signs[:-1]
        self._matrices = np.tile(np.eye(2, 3), (self.count, 1, 1))

        glyphs = self._of_glyph.argsort(kind="stable")
        contours = [line.bitmaps[glyph].contour for glyph in glyphs.tolist()]
        lengths = np.fromiter(map(len, contours), np.intp) // 4
        offsets = np.frombuffer(b"".join(contours), np.int16).reshape(-1, 2).T
        # The centres of the pixels on the ink's edge, sub-word by sub-word.
        self._x, self._y = (line.glyph_boxes[glyphs, :2].T + 0.5).repeat(lengths, axis=1) + offsets
        self._lengths = np.bincount(self._of_glyph[glyphs], lengths).astype(np.intp)
        self._starts = self._lengths.cumsum() - self._lengths

    def columns(self) -> tuple[Numbers, Numbers]:
        """Return each sub-word's left and right edge."""
        return self._extents(self._x)

    def reshape(self, linear: Numbers) -> None:
        """Apply a 2 × 2 matrix to each sub-word, about its middle on the baseline. Its neighbours make way."""
        left, right = self.columns()
        middle, growth = (left + right) / 2, (linear[:, 0, 0] - 1) * (right - left)
        shifts = -linear[:, :, 0] * middle[:, None]
        shifts[:, 0] += middle + growth.cumsum() - growth / 2
        self._transform(linear, shifts)

    def shift(self, across: Numbers, down: Numbers | None = None) -> None:
        """Move each sub-word by whole pixels."""
        for axis, (points, amounts) in enumerate(((self._x, across), (self._y, down))):
            if amounts is not None:
                whole = np.rint(amounts)
                points += whole.repeat(self._lengths)
                self._matrices[:, axis, 2] += whole

    def part(self) -> None:
        """Open each gap in which one sub-word's ink has run into another's."""
        least = np.array([_BETWEEN_LETTERS, _BESIDE_A_SIGN, _BETWEEN_SIGNS])[self._signs_at_gap] * self.pen
        self._respace(least, np.full(self.count - 1, np.inf), 0)

    def close(self, gaps: Numbers, overlap: float) -> None:
        """Slide sub-words together until at most `gaps` pixels lie between their ink, along any row.

        One reaches over or under the next by no more than the share `overlap` of the narrower, so their order is plain.
        """
        floors = np.array([-np.inf, _BESIDE_A_SIGN * self.pen, np.inf])[self._signs_at_gap]
        self._respace(np.full(self.count - 1, -np.inf), np.maximum(gaps, floors), overlap)

    def set_line(self, *, in_place: bool) -> SetLine:
        """Return the line as it now is, and no longer than it was.

        `in_place` is for a page: the line keeps within the box that it was set in, and is stretched to fill it.
        """
        self._fit_width(_MOST_STRETCH if in_place and self.pen >= FINEST_PEN else 1)
        if in_place:
            self._fit_height()
        line, matrices = self.line, self._matrices[self._of_glyph]
        if (self._matrices[:, :, :2] == np.eye(2)).all():
            bitmaps, boxes = line.bitmaps, line.glyph_boxes + np.tile(np.rint(matrices[:, :, 2]).astype(np.intp), 2)
        else:
            bitmaps, boxes = resampled(line, matrices)
        return replace(line, bitmaps=bitmaps, glyph_boxes=boxes, ink=union(boxes.tolist()))

    def _extents(self, points: Numbers) -> tuple[Numbers, Numbers]:
        return np.minimum.reduceat(points, self._starts) - 0.5, np.maximum.reduceat(points, self._starts) + 0.5

    def _transform(self, linear: Numbers, shifts: Numbers) -> None:
        a, b, c, d, across, down = np.hstack([linear.reshape(-1, 4), shifts]).T.repeat(self._lengths, axis=1)
        self._x, self._y = a * self._x + b * self._y + across, c * self._x + d * self._y + down
        self._matrices = linear @ self._matrices
        self._matrices[:, :, 2] += shifts

    def _profiles(self) -> tuple[Numbers, Numbers]:
        """Return where each sub-word's ink starts and ends, in bands half a pen high. Starts take in the next bands."""
        bands = ((self._y - self._y.min()) / max(self.pen / 2, 1)).astype(np.intp) + 1
        height = int(bands.max()) + 2
        cells = bands + (np.arange(self.count) * height).repeat(self._lengths)
        starts, ends = np.full(self.count * height, np.inf), np.full(self.count * height, -np.inf)
        np.minimum.at(starts, cells, self._x)
        np.maximum.at(ends, cells, self._x)
        starts, ends = starts.reshape(-1, height) - 0.5, ends.reshape(-1, height) + 0.5
        return np.minimum(np.minimum(starts[:, :-2], starts[:, 2:]), starts[:, 1:-1]), ends[:, 1:-1]

    def _respace(self, least: Numbers, most: Numbers, overlap: float) -> None:
        (starts, ends), (left, right) = self._profiles(), self.columns()
        between = left[1:] - right[:-1]
        slack = between + overlap * np.minimum((right - left)[1:], (right - left)[:-1])
        # Parting also undoes any move that took a sub-word's middle past its neighbour's.
        advances = np.diff(left + right) / 2
        limits = zip(*(each.tolist() for each in (least, most, between, slack, advances)), strict=True)
        shifts, skyline = [0], ends[0]
        for index, (low, high, box_gap, room, advance) in enumerate(limits, 1):
            gap = box_gap if self._signs_at_gap[index - 1] else float((starts[index] - skyline).min()) + shifts[-1]
            opening = max(low - gap, low - advance)
            closing = max(min(gap - high, room), 0) if high < np.inf else 0
            shifts.append(shifts[-1] + round(opening if opening > 0 else -closing))
            skyline = np.maximum(skyline, ends[index] + shifts[-1])
        self.shift(np.array(shifts, np.float64))

    def _fit_width(self, most_stretch: float) -> None:
        x0, _, x1, _ = self.line.ink
        left, right = self._x.min() - 0.5, self._x.max() + 0.5
        factor = min((x1 - x0) / (right - left), most_stretch)
        across = x1 - factor * right if self.line.direction == "rtl" else x0 - factor * left
        self._transform(np.tile(np.diag([factor, 1.0]), (self.count, 1, 1)), np.tile([across, 0], (self.count, 1)))

    def _fit_height(self) -> None:
        _, y0, _, y1 = self.line.ink
        top, bottom = self._extents(self._y)
        linear, shifts = np.tile(np.eye(2), (self.count, 1, 1)), np.zeros((self.count, 2))
        linear[:, 1, 1] = factors = np.minimum((y1 - y0) / (bottom - top), 1)
        shifts[:, 1] = np.maximum(y0 - factors * top, 0) + np.minimum(y1 - factors * bottom, 0)
        self._transform(linear, shifts)


def _group(line: SetLine) -> tuple[Indexes, Indexes, NDArray[np.bool_]]:
    """Return each glyph's sub-word, and for each sub-word how many spaces lie left of it and if it is of signs."""
    roles = np.frombuffer(b"".join([run.structure.roles for _, run in line.runs]), np.uint8)
    letters = np.array([offset + start for offset, run in line.runs for start, _ in run.structure.letters])
    opens = (roles != NOTHING) & (roles != LETTER)
    characters = np.array(visual_order(line.levels))
    places = characters.argsort()[letters[opens[roles != NOTHING]]]
    order = places.argsort()
    words = (np.array(list(line.text))[characters] == " ").cumsum()[places[order]]
    signs = (roles[opens] == LONE_CHARACTER)[order]
    firsts = np.concatenate([[True], ~(signs[1:] & signs[:-1] & (words[1:] == words[:-1]))])
    return (firsts.cumsum() - 1)[order.argsort()][opens.cumsum() - 1], words[firsts], signs[firsts]

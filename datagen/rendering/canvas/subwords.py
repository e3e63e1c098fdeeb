"""Moves a set line's sub-words one by one, before it is painted.

Moves add up in one matrix a sub-word, and each glyph is resampled once, by its sub-word's, so joined letters stay
joined. Points are in the line's own pixels, with the baseline at y = 0.
"""

from itertools import accumulate

import numpy as np

from datagen.arabic.bidi import visual_order
from datagen.core.arrays import Indexes, Numbers
from datagen.rendering.canvas.courses import resampled
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.structure import LETTER, LONE_CHARACTER, NOTHING

FINEST_PEN = 1.5  # pixels; resampling would fade the dots of a finer one
_MOST_STRETCH = 1.25
_NO_MOVE = np.eye(2, 3)[None]
# Pens kept clear between letters, lest an alef seem joined to the next; beside digits and punctuation, lest a zero
# melt into a letter; and between two numbers, lest they read as one.
_BETWEEN_LETTERS, _BESIDE_A_SIGN, _BETWEEN_SIGNS = 0.4, 1.0, 2.5


class SubWords:
    """A line's sub-words from left to right. Digits, Latin and punctuation with no space between count as one.

    Gap n lies between sub-words n and n + 1, and `spaces[n]` says whether the text has a space there.
    """

    def __init__(self, line: SetLine, pen: float) -> None:
        from datagen.rendering.canvas import geometry_loops, subword_loops  # numba is slow to import

        self.line, self.pen, self._loops = line, pen, subword_loops
        self._of_glyph, words, signs = _group(line)
        self.count = len(words)
        self.spaces = words[1:] != words[:-1]
        self._signs_at_gap = signs[1:] + signs[:-1]
        self._matrices, self._is_reshaped = self._no_moves(), False
        self._points, starts = geometry_loops.edge_points(line.pixels, line.glyph_boxes)
        self._owners = self._of_glyph.repeat(np.append(starts[1:], len(self._points)) - starts)

    def columns(self) -> tuple[Numbers, Numbers]:
        """Return each sub-word's left and right edge."""
        return self._extents(0)

    def reshape(self, linear: Numbers) -> None:
        """Apply a 2 × 2 matrix to each sub-word, about its middle on the baseline. Its neighbours make way."""
        left, right = self.columns()
        middle, growth = (left + right) / 2, (linear[:, 0, 0] - 1) * (right - left)
        moves = np.concatenate([linear, -linear[:, :, :1] * middle[:, None, None]], axis=2)
        moves[:, 0, 2] += middle + growth.cumsum() - growth / 2
        self._transform(moves)
        self._is_reshaped = True

    def shift(self, across: Numbers, down: Numbers | float = 0) -> None:
        """Move each sub-word by whole pixels."""
        moves = self._no_moves()
        moves[:, 0, 2], moves[:, 1, 2] = across, down
        self._transform(np.rint(moves))

    def part(self) -> None:
        """Open each gap in which one sub-word's ink has run into another's."""
        least = np.array([_BETWEEN_LETTERS, _BESIDE_A_SIGN, _BETWEEN_SIGNS])[self._signs_at_gap] * self.pen
        self._respace(least, least + np.inf, 0.0)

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
        if self._is_reshaped:
            pixels, boxes = resampled(line, matrices)
        else:
            pixels, boxes = line.pixels, line.glyph_boxes + np.rint(matrices[:, (0, 1, 0, 1), 2]).astype(np.intp)
        return line.redrawn(pixels, boxes)

    def _no_moves(self) -> Numbers:
        return _NO_MOVE.repeat(self.count, axis=0)

    def _extents(self, axis: int) -> tuple[Numbers, Numbers]:
        return self._loops.extents(self._points, self._owners, self.count, axis)

    def _transform(self, moves: Numbers) -> None:
        self._loops.transform(self._points, self._owners, self._matrices, moves)

    def _respace(self, least: Numbers, most: Numbers, overlap: float) -> None:
        limits = self._signs_at_gap, least, most, float(overlap)
        self.shift(self._loops.respacing(self._points, self._owners, *limits, max(self.pen / 2, 1.0)))

    def _fit_width(self, most_stretch: float) -> None:
        x0, _, x1, _ = self.line.ink
        lefts, rights = self.columns()
        left, right, moves = min(lefts.tolist()), max(rights.tolist()), self._no_moves()
        factor = min((x1 - x0) / (right - left), most_stretch)
        moves[:, 0] = factor, 0, x1 - factor * right if self.line.direction == "rtl" else x0 - factor * left
        self._transform(moves)
        self._is_reshaped |= factor != 1

    def _fit_height(self) -> None:
        _, y0, _, y1 = self.line.ink
        (top, bottom), moves = self._extents(1), self._no_moves()
        moves[:, 1, 1] = factors = np.minimum((y1 - y0) / (bottom - top), 1)
        moves[:, 1, 2] = np.maximum(y0 - factors * top, 0) + np.minimum(y1 - factors * bottom, 0)
        self._transform(moves)
        self._is_reshaped |= bool((factors != 1).any())


def _group(line: SetLine) -> tuple[Indexes, Indexes, Indexes]:
    """Return each glyph's sub-word, and for each sub-word how many spaces lie left of it and if it is of signs."""
    order = visual_order(line.levels)
    spaces = accumulate([line.text[character] == " " for character in order])
    places = dict(zip(order, enumerate(spaces), strict=True))
    pieces: list[tuple[int, int, bool, int]] = []  # each one's place, word, whether it is a sign, and number
    piece_of_glyph = []
    for offset, run in line.runs:
        letters = iter(run.structure.letters)
        for role in run.structure.roles:
            if role != NOTHING:
                start, _ = next(letters)
                if role != LETTER:
                    pieces.append((*places[offset + start], role == LONE_CHARACTER, len(pieces)))
            piece_of_glyph.append(len(pieces) - 1)
    of_piece, words, signs = [0] * len(pieces), list[int](), list[bool]()
    for _, word, is_sign, number in sorted(pieces):
        if not (is_sign and signs and signs[-1] and words[-1] == word):
            words.append(word)
            signs.append(is_sign)
        of_piece[number] = len(words) - 1
    return np.array([of_piece[piece] for piece in piece_of_glyph]), np.array(words), np.array(signs, np.intp)

"""Sets one line: puts its words in visual order, and every glyph's bitmap at its place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from datagen.arabic.bidi import visual_order
from datagen.arabic.controls import resolve
from datagen.core.arrays import Boxes, Points
from datagen.rendering.typeset.bitmap import Joined, joined, parted
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.glyph_cache import GLYPHS
from datagen.rendering.typeset.glyph_pixels import keys_and_origins, unions
from datagen.rendering.typeset.inline_styles import PLAIN, InlineStyle, has_styles
from datagen.rendering.typeset.run import Run
from datagen.rendering.typeset.structure import NO_KASHIDA, Kashida
from datagen.rendering.typeset.typesetter import Typesetter, resolve_styled, word_levels

UNDERLINE_DEPTH, UNDERLINE_WEIGHT = 0.22, 0.055  # ems
_NO_PIXELS, _NO_BOXES = np.empty(0, np.uint8), np.empty((0, 4), np.intp)


class Course(NamedTuple):
    """Where a line that is turned or wavy runs, in its own pixels. Each path starts at the text's own left."""

    top: Points
    baseline: Points
    bottom: Points


@dataclass(slots=True)
class SetLine:
    """Placed glyphs, in pixels from the left end of the baseline, which lies at (`x`, `y`).

    Runs, glyphs and words are in logical order.
    """

    text: str
    direction: str
    levels: list[int]  # the bidi embedding level of each character
    advance: float = 0.0
    x: int = 0
    y: int = 0
    runs: list[tuple[int, Run]] = field(default_factory=list)  # each with its offset in the text
    lefts: list[float] = field(default_factory=list)  # of the runs as they were shaped, in ems
    words: list[tuple[int, int, int]] = field(default_factory=list)  # start, end, index of the first letter
    letter_count: int = 0
    pixels: Joined = field(default_factory=lambda: _NO_PIXELS)  # of the glyphs
    glyph_boxes: Boxes = field(default_factory=lambda: _NO_BOXES)
    ink: Sequence[int] = (0, 0, 0, 0)
    em: float = 0.0  # pixels
    bold: bool = False  # all of it
    styles: Sequence[InlineStyle] = ()  # of each character, if any is styled
    handwritten: bool = False
    course: Course | None = None  # unless the line is level and straight

    @property
    def depth(self) -> int:
        """Return the pixels that its ink and any underline reach below the baseline."""
        underlined = any(style.underline for style in self.styles)
        return max(self.ink[3], int((UNDERLINE_DEPTH + UNDERLINE_WEIGHT) * self.em) + 2) if underlined else self.ink[3]

    def redrawn(self, pixels: Joined, boxes: Boxes) -> "SetLine":
        """Return the line with other glyphs, which fill these boxes."""
        line = SetLine(*_FIELDS(self))  # `dataclasses.replace` takes five times as long
        line.pixels, line.glyph_boxes, line.ink = pixels, boxes, unions(boxes, [0])[0].tolist()
        return line

    def pixels_of(self, glyphs: Sequence[int]) -> Joined:
        """Return the pixels of some of the glyphs."""
        bitmaps = parted(self.pixels, self.glyph_boxes)
        return joined(bitmaps[glyph] for glyph in glyphs)

    def fonts(self, *, second: bool = False) -> set[str]:
        """Return the ids of the fonts that draw the line: those that a style asked for, or else the others."""
        if not self.styles:
            return set() if second else {run.face.id for _, run in self.runs}
        firsts = ((run, offset + run.structure.letters[0][0]) for offset, run in self.runs)
        return {run.face.id for run, first in firsts if bool(self.styles[first].font) == second}


_FIELDS = attrgetter(*(each.name for each in fields(SetLine)))


def set_line(
    setter: Typesetter,
    text: str,
    em: float,
    *,
    direction: str = "script",
    levels: list[int] | None = None,
    space: float | None = None,
    kashidas: Mapping[int, Kashida] | None = None,
    width: float | None = None,
) -> SetLine:
    """Set `text`, whose words are parted by single spaces, at `em` pixels to the em.

    Bidi controls decide the order, and are left out of the line's text. A label has `levels` in their place.
    So are the marks of `inline_styles`.

    `space` is the gap between words in ems, and `kashidas` maps a word's index to its kashida.
    With `width`, in pixels, the gaps are whatever makes the line that wide.
    """
    line = arrange(setter, text, em, direction=direction, levels=levels, space=space, kashidas=kashidas, width=width)
    place_glyphs([line])
    return line


def arrange(
    setter: Typesetter,
    text: str,
    em: float,
    *,
    direction: str = "script",
    levels: list[int] | None = None,
    space: float | None = None,
    kashidas: Mapping[int, Kashida] | None = None,
    width: float | None = None,
) -> SetLine:
    """Shape a line's words and put them in order, as yet without glyphs. This is the first half of `set_line`."""
    styles: list[InlineStyle] = []
    if has_styles(text):
        text, direction, levels, styles = resolve_styled(text, direction)
    elif levels is None:
        text, direction, levels = resolve(text, direction)
    line = SetLine(text, direction, levels, em=em, bold=setter.is_bold, styles=styles)
    uniform = levels.count(1) == len(levels)
    runs: list[tuple[int, Run]] = []
    # What bidi puts in order: each run, as its index, and each space, as -1.
    items, item_levels = [], []
    words = text.split(" ")
    offset, advance, letters = 0, 0.0, 0
    for number, token in enumerate(words):
        if number:
            items.append(-1)
            item_levels.append(levels[offset - 1])
        own_levels = None if uniform else word_levels(levels[offset : offset + len(token)])
        kashida = kashidas.get(number, NO_KASHIDA) if kashidas else NO_KASHIDA
        if styles and (own := tuple(styles[offset : offset + len(token)])).count(PLAIN) < len(token):
            word = setter.styled_word(token, own_levels, kashida, own)
            styles[offset : offset + len(token)] = word.styles
        else:
            word = setter.word(token, own_levels, kashida)
        first_letter = letters
        for level, start, run in word.runs:
            if spans := run.structure.letters:
                if letters == first_letter:
                    word_start = offset + start + spans[0][0]
                word_end = offset + start + spans[-1][1]
                letters += len(spans)
                items.append(len(runs))
                item_levels.append(level)
                runs.append((offset + start, run))
        if letters > first_letter:
            line.words.append((word_start, word_end, first_letter))
        advance += word.advance
        offset += len(token) + 1
    line.runs, line.letter_count = runs, letters

    gap = setter.face.space if space is None else space
    if width is not None and len(words) > 1:
        gap = (width / em - advance) / (len(words) - 1)
    lefts, pen = [0.0] * len(runs), 0.0
    for item in reversed(items) if uniform else [items[index] for index in visual_order(item_levels)]:
        if item < 0:
            pen += gap
        else:
            lefts[item] = pen
            pen += runs[item][1].advance
    line.advance, line.lefts = pen * em, lefts
    return line


def place_glyphs(lines: Sequence[SetLine]) -> None:
    """Find each glyph's bitmap and box, for several lines at once. This is the second half of `set_line`."""
    if not (inked := [line for line in lines if line.runs]):
        return
    packed, of_runs, stretches = [], list[float](), []  # a stretch is a line's next runs in one face
    for line in inked:
        own: list[tuple[Face, int]] = []
        for (_, run), left in zip(line.runs, line.lefts, strict=True):
            count = len(run.structure.roles)
            packed.append(run.packed)
            of_runs += count, left, line.em
            own.append((run.face, count + own.pop()[1] if own and own[-1][0] is run.face else count))
        stretches.append(own)
    found, boxes = keys_and_origins(np.frombuffer(b"".join(packed)), np.array(of_runs, np.float64))
    keys, extents, starts = found.tolist(), list[bytes](), []
    for line, own in zip(inked, stretches, strict=True):
        starts.append(len(extents))
        glyphs: list[tuple[bytes, bytes]] = []
        for face, count in own:
            first = len(extents) + len(glyphs)
            glyphs += map(GLYPHS.strike(face, line.em).__getitem__, keys[first : first + count])
        line.pixels = np.frombuffer(bytearray().join([pixels for pixels, _ in glyphs]), np.uint8)
        extents += [extent for _, extent in glyphs]
    boxes += np.frombuffer(b"".join(extents), np.int64).reshape(-1, 4)
    for line, start, end, ink in zip(inked, starts, [*starts[1:], None], unions(boxes, starts).tolist(), strict=True):
        line.glyph_boxes, line.ink = boxes[start:end], ink

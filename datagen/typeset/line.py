"""Setting one line: words in visual order, and every glyph's bitmap at its place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import floor

from datagen.typeset.bidi import base_direction, embedding_levels, visual_order
from datagen.typeset.glyph_cache import GLYPHS, PHASES, Bitmap
from datagen.typeset.run import NO_KASHIDA, Kashida, Run
from datagen.typeset.typesetter import Typesetter, word_levels


@dataclass(slots=True)
class Line:
    """Placed glyphs, in pixels from the left end of the baseline, which lies at (`x`, `y`).

    Glyphs and letters are in logical order. `paws` and `words` are half-open ranges of letters.
    """

    text: str
    direction: str
    advance: float = 0.0
    x: int = 0
    y: int = 0
    bitmaps: list[Bitmap] = field(default_factory=list)
    glyph_boxes: list[tuple[int, int, int, int]] = field(default_factory=list)
    letters: list[tuple[int, int, str, int]] = field(default_factory=list)  # start, end, label, first glyph
    paws: list[tuple[int, int]] = field(default_factory=list)
    words: list[tuple[int, int]] = field(default_factory=list)
    fonts: set[str] = field(default_factory=set)
    ink: tuple[int, int, int, int] = (0, 0, 0, 0)


def set_line(
    setter: Typesetter,
    text: str,
    em: float,
    *,
    direction: str = "rtl",
    space: float | None = None,
    kashidas: Mapping[int, Kashida] | None = None,
    width: float | None = None,
) -> Line:
    """Set `text`, whose words are parted by single spaces, at `em` pixels to the em.

    `space` is the gap between words in ems, and `kashidas` maps a word's index to its kashida.
    With `width`, in pixels, the gaps are whatever makes the line that wide.
    """
    line = Line(text, base_direction(text, direction))
    levels = embedding_levels(text, line.direction)
    uniform = levels.count(1) == len(levels)
    pieces: list[tuple[int, Run | None]] = []  # (offset in the text, run), with None for a space
    piece_levels = []
    words = text.split(" ")
    offset, advance = 0, 0.0
    for number, token in enumerate(words):
        if number:
            pieces.append((offset - 1, None))
            piece_levels.append(levels[offset - 1])
        word = setter.word(
            token,
            None if uniform else word_levels(levels[offset : offset + len(token)]),
            kashidas.get(number, NO_KASHIDA) if kashidas else NO_KASHIDA,
        )
        for level, start, run in word.runs:
            pieces.append((offset + start, run))
            piece_levels.append(level)
        advance += word.advance
        offset += len(token) + 1

    gap = setter.face.space if space is None else space
    if width is not None and len(words) > 1:
        gap = (width / em - advance) / (len(words) - 1)
    lefts = [0.0] * len(pieces)
    pen = 0.0
    for index in range(len(pieces) - 1, -1, -1) if uniform else visual_order(piece_levels):
        lefts[index] = pen
        piece = pieces[index][1]
        pen += gap if piece is None else piece.advance
    line.advance = pen * em
    _place(line, pieces, lefts, em)
    return line


def _place(line: Line, pieces: Sequence[tuple[int, Run | None]], lefts: Sequence[float], em: float) -> None:
    bitmaps, boxes, letters = line.bitmaps, line.glyph_boxes, line.letters
    scale = em * PHASES
    face, word_start = None, 0
    for (offset, run), left in zip([*pieces, (0, None)], [*lefts, 0.0], strict=True):
        first_letter, first_glyph = len(letters), len(bitmaps)
        if run is None:
            if first_letter > word_start:
                line.words.append((word_start, first_letter))
            word_start = first_letter
            continue
        if run.face is not face:
            face, strike = run.face, GLYPHS.strike(run.face, em)
            line.fonts.add(run.face.id)
        for glyph, dx, dy in run.glyphs:
            x, x_phase = divmod(floor((left + dx) * scale + 0.5), PHASES)
            y, y_phase = divmod(floor(dy * scale + 0.5), PHASES) if dy else (0, 0)
            bitmap = strike[(glyph * PHASES + x_phase) * PHASES + y_phase]
            x += bitmap.left
            y += bitmap.top
            bitmaps.append(bitmap)
            boxes.append((x, y, x + bitmap.width, y + bitmap.height))
        for start, end, label, glyph in run.letters:
            letters.append((start + offset, end + offset, label, glyph + first_glyph))
        for start, end in run.paws:
            line.paws.append((start + first_letter, end + first_letter))
    if boxes:
        x0, y0, x1, y1 = zip(*boxes, strict=True)
        line.ink = (min(x0), min(y0), max(x1), max(y1))

"""From the letters found along a line to its text, words and sub-words."""

from collections.abc import Sequence
from typing import NamedTuple

from baselines.svm.classes import class_text, joins_next, joins_previous
from datagen.recognizer import Box, Detection, Line
from datagen.script.bidi import embedding_levels, visual_order
from datagen.script.joining import is_arabic_letter
from datagen.script.labels import label_of


class Glyph(NamedTuple):
    box: Box
    label: str
    score: float
    starts_word: bool


def assemble(glyphs: Sequence[Glyph]) -> Line:
    """Build the line from at least one glyph, given from right to left."""
    words: list[list[Box]] = []
    paws: list[list[Box]] = []
    letters, text, joinable = [], "", False
    for glyph in glyphs:
        own = class_text(glyph.label)
        if glyph.starts_word or not words:
            text += " " * bool(words)
            words.append([])
        text += own
        words[-1].append(glyph.box)
        arabic = bool(own) and is_arabic_letter(own[0])
        if arabic and joinable and joins_previous(glyph.label):
            paws[-1].append(glyph.box)
        elif arabic:
            paws.append([glyph.box])
        joinable = arabic and joins_next(glyph.label)
        letters.append(Detection(glyph.box, label_of(own, glyph.label.rpartition(".")[2]), glyph.score))
    box = union([glyph.box for glyph in glyphs])
    return Line(box, _logical(text), [*map(union, words)], [*map(union, paws)], letters)


def union(boxes: Sequence[Box]) -> Box:
    x0, y0, x1, y1 = zip(*boxes, strict=True)
    return min(x0), min(y0), max(x1), max(y1)


def _logical(text: str) -> str:
    """Turn numbers round. Reordering text that was read from the right once more undoes the reordering."""
    return "".join(text[at] for at in reversed(visual_order(embedding_levels(text, "rtl"))))

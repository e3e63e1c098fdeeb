"""Assemble the letters found along a line into its text, words and sub-words."""

from collections.abc import Sequence
from typing import NamedTuple

from baselines.svm.classes import class_text, joins_next, joins_previous
from datagen.arabic.joining import is_arabic_letter
from datagen.arabic.labels import label_of
from datagen.arabic.visual_order import to_logical_order, visual_words
from datagen.core.boxes import union
from datagen.recognizer import Box, Detection, Line, Word


class ClassifiedLetter(NamedTuple):
    """A letter found along a line, with its class and score."""

    box: Box
    label: str
    score: float
    starts_word: bool


def assemble(glyphs: Sequence[ClassifiedLetter]) -> Line:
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
    boxes = [union(word) for word, spelt in zip(words, text.split(" "), strict=True) if spelt]
    logical = to_logical_order(visual := " ".join(text.split()))
    found = [Word(boxes[at], word) for word, at in zip(logical.split(), visual_words(logical, visual), strict=True)]
    return Line(box, logical, found, [*map(union, paws)], letters)

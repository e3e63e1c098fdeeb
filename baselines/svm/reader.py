"""Read lines with what the thesis leaves as future work: deskewing, cuts by confidence, and a word list."""

import math
from itertools import groupby, pairwise

import numpy as np

from baselines.layout import TextLine, find_line, find_lines
from baselines.svm.assembly import ClassifiedLetter, assemble
from baselines.svm.classes import LabelledSpan, class_text, joins_next, joins_previous
from baselines.svm.classifier import SvmClassifier
from baselines.svm.correction import WordList
from baselines.svm.lattice import Lattice
from baselines.svm.spaces import gap_features, measure_gaps
from baselines.svm.strip import SIZE, CutLine, group_boxes, measure_ascent
from datagen.core.arrays import Grey
from datagen.core.boxes import union
from datagen.recognizer import Line

_LONG_LINE = 10  # in ascents; a shorter line may have no tall letter to give its size
_OVERLAP = 0.07  # in ascents; a joined letter's own stroke begins a little before the cut


def read(image: Grey, classifier: SvmClassifier, words: WordList | None, *, one_line: bool) -> list[Line]:
    """Return the lines of a page, or of one line's image, with their words and letters."""
    lines = list(filter(None, [find_line(image)])) if one_line else find_lines(image)
    ascents = [measure_ascent(line) for line in lines]
    is_long = [line.ink.shape[1] > _LONG_LINE * ascent for line, ascent in zip(lines, ascents, strict=True)]
    usual = [float(np.median(np.compress(is_long, ascents)))] if any(is_long) else []
    found = []
    for line, ascent, long in zip(lines, ascents, is_long, strict=True):
        others = [each for each in usual if not 0.85 < each / ascent < 1.15]
        if glyphs := _read_line(line, [ascent, *others] + [1.5 * ascent] * (not long), classifier, words):
            found.append(assemble(glyphs))
    return found


def _read_line(
    line: TextLine, ascents: list[float], classifier: SvmClassifier, words: WordList | None
) -> list[ClassifiedLetter]:
    """Read the line at each guess of its size, and keep the most confident reading."""
    readings = []
    for ascent in ascents:
        if len(strip := CutLine.of(line, ascent)):
            lattice = Lattice(strip, classifier)
            readings.append((*lattice.best(), strip, lattice))
    if not readings:
        return []
    _, letters, strip, lattice = max(readings, key=lambda reading: (bool(reading[1]), reading[0]))
    sides = [(before.label, after.label) for before, after in pairwise(letters)]
    is_space = gap_features(measure_gaps(strip, letters), sides, classifier.labels) @ classifier.spaces > 0
    starts = {
        after.first
        for (before, after), space in zip(pairwise(letters), is_space, strict=True)
        if space and not joins_next(before.label)
    }
    if words:
        letters = _corrected(letters, starts, lattice, words)
    value, (x, y) = strip.page_points()
    boxes = group_boxes(abs(value) - 1, x, y).tolist()
    overlap = round(_OVERLAP * SIZE * len(line.image) / len(strip.pieces))
    glyphs: list[ClassifiedLetter] = []
    for letter in letters:
        x0, y0, x1, y1 = union(boxes[letter.first : letter.end])
        if glyphs and joins_previous(letter.label):
            x1 = max(x1, min(x1 + overlap, glyphs[-1].box[2]))
        glyphs.append(
            ClassifiedLetter((x0, y0, x1, y1), letter.label, math.exp(lattice.score(letter)), letter.first in starts)
        )
    return glyphs


def _corrected(letters: list[LabelledSpan], starts: set[int], lattice: Lattice, words: WordList) -> list[LabelledSpan]:
    """Look up each run of letters between spaces, digits and punctuation."""
    word_of = dict(zip(letters, np.cumsum([letter.first in starts for letter in letters]), strict=True))
    corrected = []
    for (_, is_word), run in groupby(letters, lambda letter: (word_of[letter], class_text(letter.label).isalpha())):
        word = list(run)
        corrected += words.correct(word, lattice) if is_word else word
    return corrected

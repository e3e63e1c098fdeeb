"""Read as the thesis does (its section 4.2): cut by row and column profiles and the pen's size."""

from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from baselines.shared.arrays import Binary, Components, Flags, Integers
from baselines.svm.assembly import ClassifiedLetter, assemble
from baselines.svm.classifier import SvmClassifier
from baselines.svm.features import binarise, ink_features
from datagen.arabic.joining import form_of
from datagen.core.arrays import Grey
from datagen.core.errors import InputError
from datagen.recognizer import Line

_MAX_BLOBS = 100_000
_NARROWEST_LETTER = 12  # pixels at 300 dpi


class LetterCut(NamedTuple):
    """The box and ink of one letter that was cut from a sub-word."""

    box: tuple[int, int, int, int]
    ink: Binary


class Paw(NamedTuple):
    """A sub-word, cut into letters."""

    letters: list[LetterCut]  # from the right
    starts_word: bool


def read(image: Grey, classifier: SvmClassifier, dpi: int | None, *, one_line: bool) -> list[Line]:
    """Return the lines of a page, or of one line's image, with their words and letters."""
    if not image.size or image.min() == image.max():
        return []
    lines = []
    for paws in cut_page(binarise(image), dpi, one_line=one_line):
        cuts = [(paw, at) for paw in paws for at in range(len(paw.letters))]
        decisions = classifier.decision_function(np.array([ink_features(paw.letters[at].ink) for paw, at in cuts]))
        forms = [form_of(at > 0, at < len(paw.letters) - 1) for paw, at in cuts]
        glyphs = [
            ClassifiedLetter(paw.letters[at].box, label, 1.0, paw.starts_word and not at)
            for (paw, at), label in zip(cuts, classifier.choose(decisions, forms), strict=True)
        ]
        lines.append(assemble(glyphs))
    return lines


def cut_page(ink: Binary, dpi: int | None, *, one_line: bool = False) -> list[list[Paw]]:
    """Return the sub-words of each line, from the right."""
    if (count := cv2.connectedComponents(ink)[0]) > _MAX_BLOBS:
        raise InputError(f"the image has {count:,} connected components; the limit for a page is {_MAX_BLOBS:,}")
    narrowest = _NARROWEST_LETTER * (dpi or 300) / 300
    bands = [(0, len(ink))] if one_line else _bands(ink)
    return [paws for top, bottom in bands if (paws := _cut_line(ink[top:bottom], top, narrowest))]


def _runs(flags: Flags) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _stroke_width(columns: Integers) -> int:
    return int(np.bincount(columns[columns > 0], minlength=1).argmax())


def _bands(ink: Binary) -> list[tuple[int, int]]:
    """Cut at empty rows, but keep a band that is only dots with the nearest line."""
    bands = _runs(ink.max(axis=1) > 0)
    if not bands:
        return []
    stroke_width = _stroke_width(np.concatenate([ink[top:bottom].sum(axis=0, dtype=np.intp) for top, bottom in bands]))
    lines = np.array([band for band in bands if band[1] - band[0] > 4 * stroke_width] or bands)
    for top, bottom in bands:
        nearest = np.maximum(lines[:, 0] - bottom, top - lines[:, 1]).argmin()
        lines[nearest] = min(lines[nearest, 0], top), max(lines[nearest, 1], bottom)
    return list(lines.tolist())


def _cut_line(ink: Binary, top: int, narrowest: float) -> list[Paw]:
    labels: Components = cv2.connectedComponents(ink)[1]
    is_body = np.zeros(labels.max() + 1, bool)
    is_body[labels[ink.sum(axis=1).argmax()]] = True
    is_body[0] = False
    columns = is_body[labels].sum(axis=0)
    stroke_width = _stroke_width(columns)
    paws, previous = [], None
    for left, right in reversed(_runs(ink.max(axis=0) > 0)):
        edges = [right]
        for start, end in reversed(_runs(columns[left:right] == stroke_width)):
            middle = left + (start + end) // 2
            if end - start > stroke_width / 2 and min(edges[-1] - middle, 2 * (middle - left)) >= narrowest:
                edges.append(middle)
        letters = [_crop(ink, start, end, top) for end, start in pairwise([*edges, left])]
        paws.append(Paw(letters, previous is None or previous - right > stroke_width))
        previous = left
    return paws


def _crop(ink: Binary, left: int, right: int, top: int) -> LetterCut:
    _, y, _, height = cv2.boundingRect(ink[:, left:right])
    return LetterCut((left, top + y, right, top + y + height), ink[y : y + height, left:right])

"""Train the classifiers that read pages."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from baselines.layout import find_line, find_lines
from baselines.shared.arrays import Features
from baselines.svm import thesis
from baselines.svm.classes import NOT_A_LETTER, SPECK, class_text, joins_next
from baselines.svm.classifier import SvmClassifier
from baselines.svm.examples import align, label_letters, letters_of
from baselines.svm.features import binarise, ink_features
from baselines.svm.reduced import train_reduced
from baselines.svm.spaces import MEASURES, gap_features, measure_gaps, train_spaces
from baselines.svm.spans import FEATURE_WEIGHTS, find_spans, span_features
from baselines.svm.strip import CutLine, measure_ascent
from datagen import Sample
from datagen.arabic.labels import alphabet, label_of
from datagen.core.errors import InputError

_MAX_PER_CLASS = 1_500
_MAX_NON_LETTERS = 80_000
_MAX_GAPS = 50_000
_MIN_PER_CLASS = 20  # for ligatures, and others beyond the extended alphabet
_MAX_PER_THESIS_CLASS = 45


class ReaderExamples(NamedTuple):
    """The features that a page reader is trained on: of letters by class, and of the gaps between them."""

    by_class: dict[str, list[Features]]
    gaps: list[tuple[Features, tuple[str, str], bool]]  # measures, the classes on each side, and whether it is a space


class _Reservoirs:
    """Reservoir sampling of each class, so that memory does not grow with the data."""

    def __init__(self, seed: int) -> None:
        self.kept: dict[str, list[Features]] = defaultdict(list)
        self._seen: Counter[str] = Counter()
        self._random = random.Random(seed)

    def offer(self, label: str, features: Features, most: int) -> None:
        self._seen[label] += 1
        if self._seen[label] <= most:
            self.kept[label].append(features.copy())
        elif (place := self._random.randrange(self._seen[label])) < most:
            self.kept[label][place] = features.copy()


def collect(samples: Iterable[Sample], seed: int) -> ReaderExamples:
    """Cut each sample as reading would, and name every run of pieces."""
    reservoirs, rng = _Reservoirs(seed), random.Random(seed)
    gaps: list[tuple[Features, tuple[str, str], bool]] = []
    for sample in samples:
        truths, mask = letters_of(sample)
        lines = find_lines(sample.image) if len(sample.truth["lines"]) > 1 else [find_line(sample.image)]
        for line in filter(None, lines):
            strip = CutLine.of(line, measure_ascent(line) * rng.uniform(0.9, 1.1))
            if not len(strip):
                continue
            runs, spans = align(strip, truths, mask), find_spans(strip)
            named = {(letter.first, letter.end): letter.label for letter, _ in runs}
            for (first, end), features in zip(spans.tolist(), span_features(strip, spans), strict=True):
                label = named.get((first, end), NOT_A_LETTER)
                reservoirs.offer(label, features, _MAX_NON_LETTERS if label == NOT_A_LETTER else _MAX_PER_CLASS)
            read = [(letter, number) for letter, number in runs if class_text(letter.label)]
            measures = measure_gaps(strip, [letter for letter, _ in read])
            for row, ((before, first), (after, second)) in zip(measures, pairwise(read), strict=True):
                if not joins_next(before.label) and 0 < abs(second - first) <= 3 and len(gaps) < _MAX_GAPS:
                    spaced = any(each.starts_word for each in truths[min(first, second) + 1 : max(first, second) + 1])
                    gaps.append((row, (before.label, after.label), spaced))
    return ReaderExamples(reservoirs.kept, gaps)


def train_reader(examples: ReaderExamples, seed: int) -> SvmClassifier:
    """Train the classifier of spans, and the one that finds spaces."""
    needed = {NOT_A_LETTER, SPECK, *(label_of(*each) for each in alphabet("extended"))}
    common = {
        label: rows for label, rows in examples.by_class.items() if label in needed or len(rows) >= _MIN_PER_CLASS
    }
    classifier = train_reduced(*_flatten(common), FEATURE_WEIGHTS, seed)
    measures, sides, is_space = zip(*examples.gaps, strict=True) if examples.gaps else ((), (), ())
    features = gap_features(np.array(measures).reshape(-1, MEASURES), sides, classifier.labels)
    return replace(classifier, spaces=train_spaces(features, np.array(is_space, bool)))


def train_thesis(samples: Iterable[Sample], *, c: float, gamma: float, seed: int, threads: int) -> SvmClassifier:
    """Train the exact SVM on the 56 features of whole letters, both as drawn and as the thesis's rules cut them."""
    reservoirs = _Reservoirs(seed)
    for sample in samples:
        truths, mask = letters_of(sample)
        ink = binarise(sample.image)
        owners = mask * ink
        areas = np.bincount(owners.ravel(), minlength=len(truths) + 1)
        shapes = [
            (number, owners[y0:y1, x0:x1] == number)
            for number, (x0, y0, x1, y1) in enumerate((truth.box for truth in truths), 1)
        ]
        for line in thesis.cut_page(ink, sample.truth.get("dpi")):
            for cut in (cut for paw in line for cut in paw.letters):
                x0, y0, x1, y1 = cut.box
                shares = np.bincount(owners[y0:y1, x0:x1][cut.ink > 0])
                if (number := int(shares.argmax())) and shares[number] > 0.7 * max(areas[number], shares.sum()):
                    shapes.append((number, cut.ink))
        for number, shape in shapes:
            label = label_letters([truths[number - 1]])
            if label != NOT_A_LETTER and "+" not in label and shape.any():
                reservoirs.offer(label, ink_features(shape.astype(np.uint8)), _MAX_PER_THESIS_CLASS)
    return SvmClassifier.train(*_flatten(reservoirs.kept), c=c, gamma=gamma, threads=threads)


def _flatten(by_class: dict[str, list[Features]]) -> tuple[Features, list[str]]:
    if not by_class:
        raise InputError("svm found no letters in the training images")
    features = np.array([row for rows in by_class.values() for row in rows])
    return features, [label for label, rows in by_class.items() for _ in rows]

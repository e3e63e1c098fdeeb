"""Scores the detection of letters by their dotless class, matched and averaged as COCO does at IoU 0.5."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from bench.metrics.bootstrap import Counts, Metric, Ratio, Values, divide
from bench.metrics.boxes import MIN_IOU, as_boxes, ious
from bench.tasks.answers import Answer, FoundLetter, parse_letter, parse_list
from bench.tasks.task import Correction, Example, Measurements, Task
from datagen.arabic.dots import DOTLESS_LABELS, dotless_label
from datagen.arabic.joining import FORMS
from datagen.arabic.labels import text_of
from datagen.core.arrays import Indexes
from datagen.core.truth import LetterTruth, Truth, has_all_letters

if TYPE_CHECKING:
    from bench.metrics.scoring import Scoring

BoxedLetter = TypeVar("BoxedLetter", LetterTruth, FoundLetter)

_RECALL_POINTS = np.linspace(0, 1, 101)


class Detect(Task[Sequence[FoundLetter]]):
    """The task of finding each letter's box and class."""

    name = "detect"
    field = "detections"
    empty = ()
    needs = "letter boxes"
    needs_boxes = True
    headlines = ("recall", "precision", "ap50")
    titles = {"ap50": "AP50"}  # noqa: RUF012
    meanings = {  # noqa: RUF012
        "recall": "the share of the letters that were found, with the right class",
        "precision": "the share of the detections that are right",
        "ap50": "the average precision over all thresholds of score, with boxes that overlap by half",
        "false_positives": "the wrong detections, as a share of the letters",
    }
    shown_as = "boxes"
    corrections = (
        Correction("a detection whose label is no letter in a form is a false positive", rare=True, stricter=True),
    )

    def has_truth(self, row: Truth) -> bool:
        return bool(true_letters(row)) and has_all_letters(row)

    def parse(self, given: object) -> Answer[Sequence[FoundLetter]]:
        return Answer([parse_letter(each, needs_label=True) for each in parse_list(given, "a list of detections")])

    def measure(
        self, rows: Sequence[Truth], answers: Sequence[Sequence[FoundLetter]], scoring: "Scoring"
    ) -> Measurements:
        matches = _Matches(rows, answers)
        if not matches.letters.any():
            return Measurements({})
        sums = (counts.sum(axis=1) for counts in (matches.letters, matches.detections, matches.hits))
        per_class = {
            name: {"letters": int(letters), "recall": float(hits / letters), "precision": float(hits / max(found, 1))}
            for name, letters, found, hits in zip(DOTLESS_LABELS, *sums, strict=True)
            if letters
        }
        return Measurements(
            matches.metrics(*FORMS),
            {form: matches.metrics(form) for form in FORMS},
            {"per_class": per_class, "unscored_detections": matches.unscored},
        )

    def example(self, row: Truth, answer: Sequence[FoundLetter], scoring: "Scoring") -> Example:
        return Example(boxes=[letter["box"] for letter in answer])


TASK = Detect()


@cache
def detection_class(label: str) -> str | None:
    """Return the dotless class, or None for a digit, a sign or a ligature, which are not scored."""
    text = text_of(label)
    body = dotless_label(text, label.rpartition(".")[2]) if text else None
    return body if body in DOTLESS_LABELS else None


@cache
def _is_classless(label: str) -> bool:
    """Tell a label such as `unknown`, or `beh` with no form, from that of a digit, a sign or a foreign letter."""
    if label.rpartition(".")[2] in FORMS:
        return False
    text = text_of(label) or label
    return len(text) != 1 or dotless_label(text, "isol") is not None


def true_letters(row: Truth) -> list[LetterTruth]:
    """Return a record's letters with their boxes."""
    if "label" in row and "box" in row:
        return [{"span": [0, len(row.get("text", ""))], "label": row["label"], "box": row["box"]}]
    return [letter for line in row.get("lines") or () for letter in line.get("letters") or ()]


class _Matches:
    """Detections matched to letters. Counts are indexed [class, sample]."""

    def __init__(self, rows: Sequence[Truth], answers: Sequence[Sequence[FoundLetter]]) -> None:
        self.letters, self.detections, self.hits = np.zeros((3, len(DOTLESS_LABELS), len(rows)), np.int64)
        self.classless, self.unscored = np.zeros(len(rows), np.int64), 0
        scored: list[list[tuple[float, int, bool]]] = [[] for _ in DOTLESS_LABELS]
        for sample, (row, answer) in enumerate(zip(rows, answers, strict=True)):
            truths, detections = _by_class(true_letters(row)), _by_class(answer)
            self.classless[sample] = sum(_is_classless(each["label"]) for each in answer)
            self.unscored += len(answer) - sum(map(len, detections.values())) - int(self.classless[sample])
            for name in {*truths, *detections}:
                number, found = DOTLESS_LABELS.index(name), sorted(detections[name], key=lambda each: -each["score"])
                hits = _match(truths[name], found)
                self.letters[number, sample], self.detections[number, sample] = len(truths[name]), len(found)
                self.hits[number, sample] = hits.sum()
                scored[number] += [(each["score"], sample, hit) for each, hit in zip(found, hits, strict=True)]
        # For each class, rows of score, sample and hit, the surest first.
        self._ranked = [np.array(sorted(table, key=lambda each: -each[0])).reshape(-1, 3) for table in scored]

    def metrics(self, *forms: str) -> dict[str, Metric]:
        classes = [number for number, name in enumerate(DOTLESS_LABELS) if name.endswith(forms)]
        letters, found, hits = (counts[classes].sum(axis=0) for counts in (self.letters, self.detections, self.hits))
        if forms == FORMS:
            found = found + self.classless
        return {
            "recall": Ratio(hits, letters),
            "precision": Ratio(hits, found, empty=0.0),
            "ap50": Metric(np.arange(len(letters)), lambda weights, drawn: self._mean_ap(weights, drawn, classes)),
            "false_positives": Ratio(found - hits, letters),
        }

    def _mean_ap(self, weights: Counts, drawn: Indexes, classes: list[int]) -> Values:
        places = np.full(self.letters.shape[1], -1)
        places[drawn] = np.arange(len(drawn))
        letters = weights @ self.letters[classes][:, drawn].T
        total = np.zeros(len(weights))
        for column, number in enumerate(classes):
            owners = places[self._ranked[number][:, 1].astype(int)]
            owners, hits = owners[owners >= 0], self._ranked[number][owners >= 0, 2] > 0
            for start in range(0, len(weights), step := max(1_000_000 // max(len(owners), 1), 1)):
                some = slice(start, start + step)
                total[some] += _average_precision(weights[some][:, owners], hits, letters[some, column])
        return divide(total, np.count_nonzero(letters, axis=1))


def _by_class(letters: Sequence[BoxedLetter]) -> dict[str, list[BoxedLetter]]:
    groups = defaultdict(list)
    for letter in letters:
        if name := detection_class(letter.get("label") or ""):
            groups[name].append(letter)
    return groups


def _match(truths: list[LetterTruth], found: list[FoundLetter]) -> NDArray[np.bool_]:
    """Return which detections, the surest first, take a letter: each takes the free one that it overlaps most."""
    hits = np.zeros(len(found), bool)
    # Reversed, because of equal overlaps pycocotools takes the last.
    overlaps = ious(as_boxes([each["box"] for each in found]), as_boxes([each["box"] for each in truths[::-1]]))
    for number in np.flatnonzero((overlaps >= MIN_IOU).any(axis=1)):
        best = overlaps[number].argmax()
        if overlaps[number, best] >= MIN_IOU:
            hits[number] = True
            overlaps[:, best] = 0
    return hits


def _average_precision(weights: Counts, hits: NDArray[np.bool_], letters: Counts) -> Values:
    """Return the 101-point AP of one class for each row of `weights`, which are its ranked detections'."""
    if not hits.any():
        return np.zeros(len(weights))
    true_positives, positives = np.cumsum(weights[:, hits], axis=1), np.cumsum(weights, axis=1)[:, hits]
    precision = np.maximum.accumulate(divide(true_positives, positives, 0.0)[:, ::-1], axis=1)[:, ::-1]
    points = np.searchsorted(_RECALL_POINTS, true_positives / np.maximum(letters, 1)[:, None], side="right")
    total: Values = (np.diff(points, axis=1, prepend=0) * precision).sum(axis=1)
    return total / len(_RECALL_POINTS)

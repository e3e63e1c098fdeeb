"""Detection of letters by their dotless class, matched and averaged as COCO does at IoU 0.5."""

from collections import defaultdict
from functools import cache

import numpy as np

from bench.metrics.boxes import IOU, as_boxes, ious
from bench.metrics.figure import Array, Figure, Ratio, Tally, divide
from datagen.sample import Record
from datagen.script.dots import DOTLESS_LABELS, dotless_label
from datagen.script.joining import FORMS
from datagen.script.labels import text_of

_RECALLS = np.linspace(0, 1, 101)


@cache
def detection_class(label: str) -> str | None:
    """Return the dotless class, or None for a digit, a sign or a ligature, which are not scored."""
    text = text_of(label)
    body = dotless_label(text, label.rpartition(".")[2]) if text else None
    return body if body in DOTLESS_LABELS else None


def true_letters(record: Record) -> list[Record]:
    if "label" in record and "box" in record:
        return [record]
    return [letter for line in record.get("lines") or () for letter in line.get("letters") or ()]


def _by_class(letters: list[Record]) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for letter in letters:
        if name := detection_class(letter.get("label") or ""):
            groups[name].append(letter)
    return groups


def _match(truths: list[Record], found: list[Record]) -> Array:
    """Return which detections, the surest first, take a letter: each takes the free one that it overlaps most."""
    hits = np.zeros(len(found), bool)
    # Reversed, because of equal overlaps pycocotools takes the last.
    overlaps = ious(as_boxes([each["box"] for each in found]), as_boxes([each["box"] for each in truths[::-1]]))
    for number in np.flatnonzero((overlaps >= IOU).any(axis=1)):
        best = overlaps[number].argmax()
        if overlaps[number, best] >= IOU:
            hits[number] = True
            overlaps[:, best] = 0
    return hits


def _average_precision(weights: Array, hits: Array, letters: Array) -> Array:
    """Return the 101-point AP of one class for each row of `weights`, which are its ranked detections'."""
    if not hits.any():
        return np.zeros(len(weights))
    right, said = np.cumsum(weights[:, hits], axis=1), np.cumsum(weights, axis=1)[:, hits]
    best = np.maximum.accumulate(divide(right, said, 0.0)[:, ::-1], axis=1)[:, ::-1]
    points = np.searchsorted(_RECALLS, right / np.maximum(letters, 1)[:, None], side="right")
    return (np.diff(points, axis=1, prepend=0) * best).sum(axis=1) / len(_RECALLS)


def tally_detections(records: list[Record], answers: list[list[Record]]) -> Tally:
    shape = (len(DOTLESS_LABELS), len(records))
    wanted, given, right = np.zeros(shape, int), np.zeros(shape, int), np.zeros(shape, int)
    ranked: list[list[tuple[float, int, bool]]] = [[] for _ in DOTLESS_LABELS]
    unscored = 0
    for sample, (record, answer) in enumerate(zip(records, answers, strict=True)):
        truths, founds = _by_class(true_letters(record)), _by_class(answer)
        unscored += len(answer) - sum(map(len, founds.values()))
        for name in {*truths, *founds}:
            number, found = DOTLESS_LABELS.index(name), sorted(founds[name], key=lambda each: -each["score"])
            hits = _match(truths[name], found)
            wanted[number, sample], given[number, sample] = len(truths[name]), len(found)
            right[number, sample] = hits.sum()
            ranked[number] += [(each["score"], sample, hit) for each, hit in zip(found, hits, strict=True)]
    tables = [np.array(sorted(rows, key=lambda row: -row[0])).reshape(-1, 3) for rows in ranked]

    def mean_ap(weights: Array, drawn: Array, classes: list[int]) -> Array:
        places = np.full(len(records), -1)
        places[drawn] = np.arange(len(drawn))
        letters = weights @ wanted[classes][:, drawn].T
        total = np.zeros(len(weights))
        for column, number in enumerate(classes):
            owners = places[tables[number][:, 1].astype(int)]
            owners, hits = owners[owners >= 0], tables[number][owners >= 0, 2] > 0
            for start in range(0, len(weights), step := max(1_000_000 // max(len(owners), 1), 1)):
                some = slice(start, start + step)
                total[some] += _average_precision(weights[some][:, owners], hits, letters[some, column])
        return divide(total, np.count_nonzero(letters, axis=1))

    def figures(*forms: str) -> dict[str, Figure]:
        classes = [number for number, name in enumerate(DOTLESS_LABELS) if name.endswith(forms)]
        letters, said, hits = (counts[classes].sum(axis=0) for counts in (wanted, given, right))
        return {
            "recall": Ratio(hits, letters),
            "precision": Ratio(hits, said, empty=0.0),
            "ap50": Figure(np.arange(len(records)), lambda weights, drawn: mean_ap(weights, drawn, classes)),
            "false_positives": Ratio(said - hits, letters),
        }

    per_class = {
        name: {"letters": int(letters), "recall": float(hits / letters), "precision": float(hits / max(said, 1))}
        for name, letters, said, hits in zip(DOTLESS_LABELS, wanted.sum(1), given.sum(1), right.sum(1), strict=True)
        if letters
    }
    details = {"per_class": per_class, "unscored_detections": unscored}
    return Tally(figures(*FORMS), {form: figures(form) for form in FORMS}, details)

"""Scores the classification of single letters: accuracy, macro-F1 and confusions."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from bench.metrics.bootstrap import Counts, Metric, Ratio, Values, divide
from bench.tasks.answers import Answer, parse_text
from bench.tasks.task import Correction, Example, Measurements, Task, list_confusions
from datagen.arabic.joining import FORMS
from datagen.arabic.labels import letter_name, text_of
from datagen.arabic.normalise import clean_line
from datagen.core.arrays import Indexes
from datagen.core.truth import Truth
from datagen.recognizer import UsualData

if TYPE_CHECKING:
    from bench.metrics.scoring import Scoring


class Classify(Task[str]):
    """The task of naming the letter in an image."""

    name = "classify"
    field = "label"
    empty = ""
    needs = "a label"
    usual_data = UsualData("glyphs")
    headlines = ("accuracy", "macro_f1")
    titles = {"macro_f1": "macro-F1"}  # noqa: RUF012
    scoring_fields = ("classes",)
    meanings = {  # noqa: RUF012
        "accuracy": "the share of the samples that got the right label",
        "macro_f1": "the mean F1 of the classes, in which a rare class counts as much as a common one",
    }
    shown_as = "label"
    corrections = (Correction("answers may name classes in any way that imported truth does", rare=True),)

    def has_truth(self, row: Truth) -> bool:
        return isinstance(row.get("label"), str) and row["label"] != ""

    def parse(self, given: object) -> Answer[str]:
        return Answer(parse_text(given))

    def measure(self, rows: Sequence[Truth], answers: Sequence[str], scoring: "Scoring") -> Measurements:
        fold, letters = cache(fold_labels), scoring.classes == "letters"
        truths = [row["label"] for row in rows]
        labels = _as_imported(set(truths), set(answers))
        pairs = [fold(truth, labels[answer], letters) for truth, answer in zip(truths, answers, strict=True)]
        counts, totals = Counter(pairs), Counter(truth for truth, _ in pairs)
        accuracy = Ratio([truth == answer for truth, answer in pairs], np.ones(len(pairs)))
        per_class = {label: {"samples": n, "accuracy": counts[label, label] / n} for label, n in totals.items()}
        return Measurements(
            {"accuracy": accuracy, "macro_f1": _macro_f1(pairs)},
            details={"confusions": list_confusions(counts), "per_class": per_class},
        )

    def example(self, row: Truth, answer: str, scoring: "Scoring") -> Example:
        return Example((row["label"], answer))


TASK = Classify()


def _as_imported(truths: set[str], answers: set[str]) -> dict[str, str]:
    """Return the label that each answer would be if it were a class of an imported dataset, such as `Beh_Initial`."""
    labels = {answer: answer for answer in answers}
    if foreign := answers - truths - {""}:
        from datagen.formats.importing.classes import is_hmbd, labels_of, our_label
        from datagen.formats.importing.options import ImportOptions

        names = {answer: answer.strip() for answer in foreign}
        hmbd = labels_of(set(names.values()), ImportOptions()) if is_hmbd(set(names.values())) else {}
        for answer, name in names.items():
            labels[answer] = name if name in truths else hmbd.get(name) or our_label(name) or clean_line(name)
    return labels


def fold_labels(truth: str, answer: str, letters: bool) -> tuple[str, str]:
    """Return both labels without their forms if `letters` is set or the truth has no form, and else as they are."""
    if letters or truth.rpartition(".")[2] not in FORMS:
        return _letter(truth), _letter(answer)
    return truth, answer


@cache
def _letter(label: str) -> str:
    """Return a label without its form. A letter may stand for its name."""
    name, _, form = label.rpartition(".")
    if name and form in FORMS:
        return name
    return letter_name(label) if label and text_of(letter_name(label)) == label and not label.isascii() else label


def _macro_f1(pairs: list[tuple[str, str]]) -> Metric:
    """The mean of 2 TP / (2 TP + FP + FN) over the classes in the truth. A group is a cell of the confusion matrix."""
    cells = {pair: number for number, pair in enumerate(dict.fromkeys(pairs))}
    classes = {label: number for number, label in enumerate(dict.fromkeys(truth for truth, _ in cells))}
    # Labels that the truth never has share one last column.
    true, predicted = (np.array([classes.get(pair[side], len(classes)) for pair in cells]) for side in (0, 1))

    def formula(weights: Counts, drawn: Indexes) -> Values:
        def by_class(labels: Indexes, amounts: Counts) -> Counts:
            places = np.arange(len(weights))[:, None] * (len(classes) + 1) + labels[drawn]
            sums = np.bincount(places.ravel(), amounts.ravel(), len(weights) * (len(classes) + 1))
            return sums.reshape(len(weights), -1)

        true_positives = by_class(true, weights * (true == predicted)[drawn])
        support, positives = by_class(true, weights), by_class(predicted, weights)
        return divide(divide(2 * true_positives, support + positives, 0).sum(axis=1), np.count_nonzero(support, axis=1))

    return Metric(np.array([cells[pair] for pair in pairs]), formula)

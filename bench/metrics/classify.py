"""Classification: accuracy, macro-F1 and confusions."""

from collections import Counter
from functools import cache

import numpy as np

from bench.metrics.figure import Array, Figure, Ratio, Tally, divide
from datagen.script.joining import FORMS
from datagen.script.labels import letter_name, text_of


@cache
def _letter(label: str) -> str:
    """Return a label without its form. A letter may stand for its name."""
    name, _, form = label.rpartition(".")
    if name and form in FORMS:
        return name
    return letter_name(label) if label and text_of(letter_name(label)) == label and not label.isascii() else label


def fold_labels(truth: str, answer: str, letters: bool) -> tuple[str, str]:
    """Bring both to the letter when asked to, or when the truth has no form."""
    answer = answer.strip()
    if letters or truth.rpartition(".")[2] not in FORMS:
        return _letter(truth), _letter(answer)
    return truth, answer


def tally_classes(truths: list[str], answers: list[str], letters: bool) -> Tally:
    """Macro-F1 is the mean of 2 TP / (2 TP + FP + FN) over the classes in the truth."""
    fold = cache(fold_labels)
    pairs = [fold(truth, answer, letters) for truth, answer in zip(truths, answers, strict=True)]
    counts = Counter(pairs)
    cells = {pair: number for number, pair in enumerate(counts)}
    classes = {label: number for number, label in enumerate(dict.fromkeys(truth for truth, _ in cells))}
    # Labels that the truth never has share one last column.
    wanted, given = (np.array([classes.get(pair[side], len(classes)) for pair in cells]) for side in (0, 1))

    def macro_f1(weights: Array, codes: Array) -> Array:
        def by_class(labels: Array, amounts: Array) -> Array:
            places = np.arange(len(weights))[:, None] * (len(classes) + 1) + labels[codes]
            sums = np.bincount(places.ravel(), amounts.ravel(), len(weights) * (len(classes) + 1))
            return sums.reshape(len(weights), -1)

        right = by_class(wanted, weights * (wanted == given)[codes])
        truly, said = by_class(wanted, weights), by_class(given, weights)
        return divide(2 * right, truly + said, 0).sum(axis=1) / np.count_nonzero(truly, axis=1)

    codes = np.array([cells[pair] for pair in pairs])
    totals = Counter(truth for truth, _ in pairs)
    return Tally(
        {"accuracy": Ratio((wanted == given)[codes], np.ones(len(pairs))), "macro_f1": Figure(codes, macro_f1)},
        details={
            "confusions": list_confusions(counts),
            "per_class": {
                label: {"samples": total, "accuracy": counts[label, label] / total} for label, total in totals.items()
            },
        },
    )


def list_confusions(counts: Counter[tuple[str, str]], most: int = 100) -> list[dict[str, object]]:
    wrong = sorted((-count, *pair) for pair, count in counts.items() if pair[0] != pair[1])
    return [{"truth": truth, "answer": answer, "count": -count} for count, truth, answer in wrong[:most]]

"""Scores the segmentation of lines, sub-words and letters: each is right, under- or over-segmented, or missed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bench.metrics.bootstrap import Counts, Metric, Ratio, Values
from bench.metrics.boxes import MIN_IOU, areas, as_boxes, intersections, ious
from bench.tasks.answers import Answer, FoundLine, parse_line, parse_list
from bench.tasks.task import Correction, Example, Measurements, Task
from datagen.arabic.joining import FORMS
from datagen.core.arrays import Indexes
from datagen.core.truth import BoxTruth, Truth, has_all_letters
from datagen.formats.outlines import outlined

if TYPE_CHECKING:
    from bench.metrics.scoring import Scoring

_LEVELS = ("letter", "paw", "line")
_OUTCOMES = ("accuracy", "under", "over", "missed")
_MEANINGS = {
    "accuracy": "the share of the {} that were each found as one box",
    "under": "the share of the {} that were left joined to another",
    "over": "the share of the {} that were cut in pieces",
    "missed": "the share of the {} that were not found",
    "precision": "the share of the found {} that are right",
}
_RIGHT, _UNDER, _OVER, _MISSED = range(4)


class Segment(Task[Sequence[FoundLine]]):
    """The task of cutting an image into lines, sub-words and letters."""

    name = "segment"
    field = "lines"
    empty = ()
    needs = "line boxes"
    needs_boxes = True
    headlines = ("letter_accuracy", "paw_accuracy", "line_accuracy")
    titles = {f"paw_{name}": f"sub-word {name}" for name in (*_OUTCOMES, "precision")}  # noqa: RUF012
    meanings = {  # noqa: RUF012
        f"{level}_{outcome}": meaning.format(noun)
        for level, noun in zip(_LEVELS, ("letters", "sub-words", "lines"), strict=True)
        for outcome, meaning in _MEANINGS.items()
    }
    shown_as = "boxes"
    corrections = (Correction("pages that lack an outline for any line are left out", rare=True),)

    def has_truth(self, row: Truth) -> bool:
        if not _true_boxes(row, "line") or "origin" not in row:
            return bool(_true_boxes(row, "line")) and has_all_letters(row)
        return all(outlined(row))

    def parse(self, given: object) -> Answer[Sequence[FoundLine]]:
        return Answer([parse_line(each) for each in parse_list(given, "a list of lines")])

    def measure(
        self, rows: Sequence[Truth], answers: Sequence[Sequence[FoundLine]], scoring: "Scoring"
    ) -> Measurements:
        measured = Measurements({})
        for level in _LEVELS:
            counts = np.zeros((len(rows), len(FORMS) + 1, len(_OUTCOMES)), np.int64)  # the last form is "none"
            found_counts = np.zeros(len(rows), np.int64)
            for sample, (row, answer) in enumerate(zip(rows, answers, strict=True)):
                truths, found = _true_boxes(row, level), _found_boxes(answer, level)
                outcomes = match_boxes(as_boxes([box for box, _ in truths]), as_boxes(found))
                forms = np.array([FORMS.index(form) if form in FORMS else len(FORMS) for _, form in truths], int)
                np.add.at(counts[sample], (forms, outcomes), 1)
                found_counts[sample] = len(found)
            if not counts.any():
                continue
            measured.metrics |= _shares(level, counts.sum(axis=1))
            measured.metrics[f"{level}_precision"] = Ratio(counts[:, :, _RIGHT].sum(axis=1), found_counts, empty=0.0)
            if level == "letter":
                measured.by_form = {form: _shares(level, counts[:, number]) for number, form in enumerate(FORMS)}
        return measured

    def example(self, row: Truth, answer: Sequence[FoundLine], scoring: "Scoring") -> Example:
        return Example(boxes=[box for line in answer for box in _found_boxes([line], "letter") or [line["box"]]])


TASK = Segment()


def _true_boxes(row: Truth, level: str) -> list[tuple[BoxTruth, str]]:
    """Return the boxes, each with its form if it is a letter's."""
    lines = row.get("lines") or ()
    if level == "letter":
        letters = (letter for line in lines for letter in line.get("letters") or ())
        return [(x["box"], str(x.get("label")).rpartition(".")[2]) for x in letters if x.get("box")]
    if level == "paw":
        return [(paw["box"], "") for line in lines for paw in line.get("paws") or () if paw.get("box")]
    return [(line["box"], "") for line in lines if line.get("box")]


def _found_boxes(lines: Sequence[FoundLine], level: str) -> list[list[float]]:
    if level == "letter":
        return [letter["box"] for line in lines for letter in line["letters"]]
    return [box for line in lines for box in (line["paws"] if level == "paw" else [line["box"]])]


def _shares(level: str, counts: Counts) -> dict[str, Metric]:
    return {f"{level}_{name}": Ratio(counts[:, number], counts.sum(axis=1)) for number, name in enumerate(_OUTCOMES)}


def match_boxes(truths: Values, found: Values) -> Indexes:
    """Return each true box's outcome.

    Boxes are paired one to one, the best IoU first. A pair is not enough: the found box must not
    have swallowed a neighbour that has no pair, nor the true box hold a found one that has none.
    """
    overlaps = ious(truths, found)
    partner, taken = np.full(len(truths), -1), np.zeros(len(found), bool)
    rows, columns = np.nonzero(overlaps >= MIN_IOU)
    for pair in np.argsort(-overlaps[rows, columns], kind="stable"):
        if partner[rows[pair]] < 0 and not taken[columns[pair]]:
            partner[rows[pair]], taken[columns[pair]] = columns[pair], True
    paired = partner >= 0
    outcomes = np.where(paired, _RIGHT, _MISSED)
    if not (len(truths) and len(found)):
        return outcomes

    shared = intersections(truths, found)
    # A found box without a pair is a piece of the true box that holds most of it.
    owners = shared.argmax(axis=0)
    spare = ~taken & (shared.max(axis=0) > areas(found) / 2)
    outcomes[np.bincount(owners[spare], minlength=len(truths)) + paired > 1] = _OVER
    holders = np.where(paired, partner, shared.argmax(axis=1))
    held = paired | ((shared.max(axis=1) > areas(truths) / 2) & (outcomes != _OVER))
    outcomes[held & (np.bincount(holders[held], minlength=len(found))[holders] > 1)] = _UNDER
    return outcomes

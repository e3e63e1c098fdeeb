"""Segmentation of lines, sub-words and letters: right, under-segmented, over-segmented or missed."""

import numpy as np

from bench.metrics.boxes import IOU, areas, as_boxes, intersections, ious
from bench.metrics.figure import Array, Figure, Ratio, Tally
from datagen.sample import Record
from datagen.script.joining import FORMS

LEVELS = {"letter": "letters", "paw": "paws", "line": None}
_OUTCOMES = ("accuracy", "under", "over", "missed")
_RIGHT, _UNDER, _OVER, _MISSED = range(4)


def judge(truths: Array, found: Array) -> Array:
    """Return each true box's outcome.

    Boxes are paired one to one, the best IoU first. A pair is not enough: the found box must not
    have swallowed a neighbour that has no pair, nor the true box hold a found one that has none.
    """
    overlaps = ious(truths, found)
    partner, taken = np.full(len(truths), -1), np.zeros(len(found), bool)
    rows, columns = np.nonzero(overlaps >= IOU)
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


def parts_of(lines: list[Record], field: str | None) -> list[Record]:
    """Return the lines, or their sub-words or letters, that have a box."""
    parts = lines if field is None else [part for line in lines for part in line.get(field) or ()]
    return [part for part in (x if isinstance(x, dict) else {"box": x} for x in parts) if part.get("box")]


def tally_segments(records: list[Record], answers: list[list[Record]]) -> Tally:
    figures: dict[str, Figure] = {}
    forms: dict[str, dict[str, Figure]] = {}
    for level, field in LEVELS.items():
        counts = np.zeros((len(records), len(FORMS) + 1, len(_OUTCOMES)), int)
        said = np.zeros(len(records), int)
        for sample, (record, answer) in enumerate(zip(records, answers, strict=True)):
            truths, found = parts_of(record.get("lines") or [], field), parts_of(answer, field)
            outcomes = judge(*(as_boxes([part["box"] for part in parts]) for parts in (truths, found)))
            named = (str(part.get("label")).rpartition(".")[2] for part in truths)
            places = np.array([FORMS.index(form) if form in FORMS else len(FORMS) for form in named], int)
            np.add.at(counts[sample], (places, outcomes), 1)
            said[sample] = len(found)
        if not counts.any():
            continue
        figures |= _shares(level, counts.sum(axis=1))
        figures[f"{level}_precision"] = Ratio(counts[:, :, _RIGHT].sum(axis=1), said, empty=0.0)
        if level == "letter":
            forms = {form: _shares(level, counts[:, number]) for number, form in enumerate(FORMS)}
    return Tally(figures, forms)


def _shares(level: str, counts: Array) -> dict[str, Figure]:
    return {f"{level}_{name}": Ratio(counts[:, number], counts.sum(axis=1)) for number, name in enumerate(_OUTCOMES)}

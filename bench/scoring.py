"""Scoring answers: every figure with its interval, in all and by font, size, form, angle and source."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bench.answers import FIELDS
from bench.data import form_of
from bench.metrics.figure import Array, Figure, Ratio, Tally, interval
from bench.metrics.profiles import check_profile, normalise
from datagen.errors import InputError
from datagen.sample import Record
from datagen.script.joining import FORMS

# The figures that sum a task up, the chief one first. `bench compare` tests those that are ratios.
HEADLINES = {
    "classify": ("accuracy", "macro_f1"),
    "detect": ("recall", "precision", "ap50"),
    "read": ("cer", "wer"),
    "segment": ("letter_accuracy", "paw_accuracy", "line_accuracy"),
}
ERROR_RATES = ("cer", "wer")
_ANGLES = ((0, "0"), (2, "0-2"), (5, "2-5"), (10, "5-10"), (math.inf, "10+"))


@dataclass(frozen=True)
class Scoring:
    """What counts as the same text or class; docs/metrics.md explains each."""

    profile: str = "standard"
    fold_persian: bool = False
    classes: str = "positional"

    def __post_init__(self) -> None:
        check_profile(self.profile)
        if self.classes not in ("positional", "letters"):
            raise InputError(f"--classes is positional or letters, not {self.classes!r}")

    def text(self, text: str) -> str:
        return normalise(text, self.profile, self.fold_persian)


def chief_metric(result: Record) -> str:
    """Return the name of the figure that ranks a result, or that a sweep is plotted by."""
    metrics = result["points"][0]["metrics"] if "points" in result else result["metrics"]
    return next(name for name in HEADLINES[result["task"]] if name in metrics)


def tally(task: str, rows: list[Record], answers: list[Record], scoring: Scoring) -> Tally:
    given = [answer[FIELDS[task]] for answer in answers]
    if task == "classify":
        from bench.metrics.classify import tally_classes

        return tally_classes([row["label"] for row in rows], given, scoring.classes == "letters")
    if task == "read":
        from bench.metrics.read import tally_texts

        return tally_texts([scoring.text(row["text"]) for row in rows], list(map(scoring.text, given)))
    if task == "detect":
        from bench.metrics.detect import tally_detections

        return tally_detections(rows, given)
    from bench.metrics.segment import tally_segments

    return tally_segments(rows, given)


def score_answers(
    task: str, rows: list[Record], answers: list[Record], scoring: Scoring, breakdowns: bool = True
) -> Record:
    """Return the part of a result that depends on the truth."""
    counted = tally(task, rows, answers, scoring)
    rng = np.random.default_rng(0)
    metrics, resampled = _measure(counted.figures, slice(None), rng, lambda _: True)
    headlines = {name: counted.figures[name] for name in HEADLINES[task] if name in metrics}
    if not headlines or (task == "detect" and "recall" not in metrics):
        raise InputError(f"the test samples hold nothing that the task {task} scores")
    by, means = {}, {}
    for facet, groups in _groups(rows).items() if breakdowns else ():
        # In a breakdown only ratios get intervals: the others would cost more than most runs.
        measured = {
            name: _measure(counted.figures, subset, rng, lambda figure: isinstance(figure, Ratio))
            for name, subset in groups.items()
        }
        by[facet] = {name: {**_cell(*measured[name]), "samples": len(groups[name])} for name in groups}
        if facet in ("font", "source") and len(groups) > 1:
            means[facet] = _mean(list(measured.values()))
    if counted.forms and breakdowns:
        cells = {form: _measure(each, slice(None), rng, lambda _: True) for form, each in counted.forms.items()}
        by["form"] = {form: _cell(*cell) for form, cell in cells.items() if cell[0].keys() - {"precision"}}
    ratios = {name: figure for name, figure in headlines.items() if isinstance(figure, Ratio)}
    return {
        "metrics": metrics,
        "intervals": {name: interval(values) for name, values in resampled.items()},
        "by": by,
        "means": means,
        **counted.details,
        "paired": {
            "samples": hashlib.sha256("\n".join(row["id"] for row in rows).encode()).hexdigest(),
            "counts": {name: [ratio.parts.tolist(), ratio.wholes.tolist()] for name, ratio in ratios.items()},
        },
    }


Measured = tuple[dict[str, float], dict[str, Array]]


def _measure(
    figures: dict[str, Figure], subset: Array | slice, rng: np.random.Generator, resample: Callable[[Figure], bool]
) -> Measured:
    values = {name: value for name, figure in figures.items() if not math.isnan(value := figure.value(subset))}
    return values, {name: figures[name].resample(rng, subset) for name in values if resample(figures[name])}


def _cell(values: dict[str, float], resampled: dict[str, Array]) -> Record:
    return {**values, "intervals": {name: interval(each) for name, each in resampled.items()}}


def _mean(groups: list[Measured]) -> Record:
    """Weigh each group alike. Each was resampled by itself, so the interval is a stratified bootstrap's."""
    names = [name for name in groups[0][0] if all(name in values for values, _ in groups)]
    return _cell(
        {name: float(np.mean([values[name] for values, _ in groups])) for name in names},
        {name: np.mean([each[name] for _, each in groups], axis=0) for name in names if name in groups[0][1]},
    )


def _groups(rows: list[Record]) -> dict[str, dict[str, Array]]:
    facets: dict[str, tuple[list[Any], Callable[[Any], str]]] = {
        "font": ([row.get("font") for row in rows], str),
        "size": ([row.get("size") for row in rows], "{:g}".format),
        "form": ([FORMS.index(form) if form else None for form in map(form_of, rows)], FORMS.__getitem__),
        "angle": ([row.get("angle") for row in rows], _angle_range),
        "source": ([row.get("source") for row in rows], str),
    }
    found = {}
    for facet, (values, name) in facets.items():
        members = defaultdict(list)
        for number, value in enumerate(values):
            members[value].append(number)
        groups: dict[str, list[int]] = defaultdict(list)
        for value in sorted(members.keys() - {None, ""}, key=abs if facet == "angle" else None):
            groups[name(value)] += members[value]
        if groups:
            found[facet] = {key: np.array(numbers) for key, numbers in groups.items()}
    return found


def _angle_range(angle: float) -> str:
    return next(name for limit, name in _ANGLES if abs(angle) <= limit)

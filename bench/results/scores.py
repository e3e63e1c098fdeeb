"""Scores answers: every metric with its interval, overall and by font, size, form, angle, layout and source."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from bench.datasets import form_of
from bench.metrics.bootstrap import ALL, Members, Metric, Ratio, Values, confidence_interval
from bench.metrics.scoring import Scoring
from bench.results.schema import Group, Intervals, ResultScores
from bench.tasks.answers import Answer, Value
from bench.tasks.task import Task
from datagen import InputError
from datagen.arabic.joining import FORMS
from datagen.core.arrays import Indexes
from datagen.core.truth import Truth, source_name

_ANGLES = ((0, "0"), (2, "0-2"), (5, "2-5"), (10, "5-10"), (math.inf, "10+"))


class _Bootstrap(NamedTuple):
    values: dict[str, float]
    resampled: dict[str, Values]

    def intervals(self) -> Intervals:
        return {name: confidence_interval(each) for name, each in self.resampled.items()}

    def as_group(self, **counts: int) -> Group:
        return cast(Group, {**self.values, "intervals": self.intervals(), **counts})


def score_answers(
    task: Task[Value],
    rows: Sequence[Truth],
    answers: Sequence[Answer[Value]],
    scoring: Scoring,
    breakdowns: bool = True,
) -> ResultScores:
    """Return the task's metrics with their intervals, each sample's counts, and the `breakdowns` if wanted."""
    measured = task.measure(rows, [answer.value for answer in answers], scoring)
    rng = np.random.default_rng(0)
    overall = _bootstrap(measured.metrics, rng)
    headlines = {name: measured.metrics[name] for name in task.headlines if name in overall.values}
    if not headlines:
        raise InputError(f"the test samples hold nothing that the task {task.name} scores")
    by, means = {}, {}
    for facet, members in _facets(rows).items() if breakdowns else ():
        # In a breakdown only ratios get intervals: the others would cost more than most runs.
        groups = {name: _bootstrap(measured.metrics, rng, subset, only=Ratio) for name, subset in members.items()}
        by[facet] = {name: group.as_group(samples=len(members[name])) for name, group in groups.items()}
        if facet in ("font", "source") and len(groups) > 1:
            means[facet] = _macro_average(list(groups.values())).as_group()
    if measured.by_form and breakdowns:
        groups = {form: _bootstrap(metrics, rng) for form, metrics in measured.by_form.items()}
        by["form"] = {form: group.as_group() for form, group in groups.items() if group.values.keys() - {"precision"}}
    ratios = {name: metric for name, metric in headlines.items() if isinstance(metric, Ratio)}
    return {
        "metrics": overall.values,
        "intervals": overall.intervals(),
        "by": by,
        "means": means,
        **measured.details,
        "paired": {
            "samples": hashlib.sha256("\n".join(row["id"] for row in rows).encode()).hexdigest(),
            "counts": {name: [x.numerators.tolist(), x.denominators.tolist()] for name, x in ratios.items()},
        },
    }


def _bootstrap(
    metrics: dict[str, Metric], rng: np.random.Generator, subset: Members = ALL, only: type[Metric] = Metric
) -> _Bootstrap:
    values = {name: value for name, metric in metrics.items() if not math.isnan(value := metric.value(subset))}
    chosen = (name for name in values if isinstance(metrics[name], only))
    return _Bootstrap(values, {name: metrics[name].bootstrap(rng, subset) for name in chosen})


def _macro_average(groups: list[_Bootstrap]) -> _Bootstrap:
    """Weigh each group alike. Each was resampled by itself, so the interval is a stratified bootstrap's."""
    names = [name for name in groups[0].values if all(name in group.values for group in groups)]
    return _Bootstrap(
        {name: float(np.mean([group.values[name] for group in groups])) for name in names},
        {name: np.mean([x.resampled[name] for x in groups], axis=0) for name in names if name in groups[0].resampled},
    )


def _facets(rows: Sequence[Truth]) -> dict[str, dict[str, Indexes]]:
    """Return, for each field that the rows have, the samples of each of its groups."""
    facets: dict[str, tuple[list[Any], Callable[[Any], str]]] = {
        "layout": ([row.get("layout") for row in rows], str),
        "font": ([row.get("font") for row in rows], str),
        "size": ([row.get("size") for row in rows], "{:g}".format),
        "form": ([FORMS.index(form) if form else None for form in map(form_of, rows)], FORMS.__getitem__),
        "angle": ([row.get("angle") for row in rows], _angle_range),
        "source": (list(map(source_name, rows)), str),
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

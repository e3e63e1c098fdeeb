"""Sets recognizers against datasets, and says for each dataset who is best and whether that is beyond chance."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bench.metrics.permutation import paired_p_value
from bench.reporting import tables
from bench.results.identity import content_of
from bench.results.schema import Result, corrections_since, primary_metric
from bench.results.wording import entrant_title, percent, sample_count
from bench.tasks import get_task
from datagen.core.wording import counted

_ALPHA = 0.05
_FEW_SAMPLES = 20


class Figure(NamedTuple):
    """One recognizer's score on one dataset."""

    value: str
    is_best: bool
    details: list[str]
    caveats: list[str]
    run: int  # its number among the report's results, from 1


class Contest(NamedTuple):
    """The runs that can be compared: those of one task on the same data under the same conditions."""

    dataset: str
    conditions: str
    figures: list[Figure | None]  # one for each of the grid's recognizers
    verdict: str


class Grid(NamedTuple):
    """One metric of one task."""

    title: str
    explanation: str
    recognizers: list[str]
    contests: list[Contest]


class Glossary:
    """Explains each metric once."""

    def __init__(self) -> None:
        self._explained: set[str] = set()

    def first_mention(self, task_name: str, metric: str) -> str:
        """Return a sentence on what a metric is, or nothing if that has been said."""
        task = get_task(task_name)
        if (meaning := task.meanings.get(metric)) is None or meaning in self._explained:
            return ""
        self._explained.add(meaning)
        return f"{task.title(metric)[0].upper()}{task.title(metric)[1:]} is {meaning}."


def grids(results: Sequence[Result], glossary: Glossary) -> list[Grid]:
    """Return a grid for each metric that ranks some of the results."""
    names = tables.dataset_titles(results)
    contests: dict[tuple[str, str], dict[tuple[str, str, str], dict[int, Result]]] = defaultdict(dict)
    for run, result in enumerate(results, 1):
        ranking = primary_metric(result["task"], result), *(x for x in tables.ALSO_RANKED if x in result["metrics"])
        dataset = names[run - 1], content_of(result["dataset"]), tables.ranking_conditions(result)
        for metric in ranking:
            contests[result["task"], metric].setdefault(dataset, {})[run] = result
    found = []
    for (task, metric), by_dataset in sorted(contests.items(), key=lambda grid: -len(grid[1])):  # the fullest first
        recognizers = list(dict.fromkeys(entrant_title(each) for runs in by_dataset.values() for each in runs.values()))
        better = "Lower is better." if metric in get_task(task).error_rates else "Higher is better."
        rows = [
            row
            for (name, _, conditions), runs in by_dataset.items()
            for row in _contests(name, conditions, runs, metric, recognizers)
        ]
        explanation = f"{glossary.first_mention(task, metric)} {better}".strip()
        found.append(Grid(f"{task}: {get_task(task).title(metric)}", explanation, recognizers, rows))
    return found


def _contests(
    name: str, conditions: str, runs: dict[int, Result], metric: str, columns: list[str]
) -> Iterator[Contest]:
    """Yield one row, and more if two runs have one title, as with two seeds."""
    sign = 1 if metric in get_task(next(iter(runs.values()))["task"]).error_rates else -1
    ranked = sorted(runs.values(), key=lambda result: sign * result["metrics"][metric])
    has_best, verdict = len(ranked) > 1 and _on_same_samples(ranked), _verdict(ranked, metric)
    figures: dict[str, list[Figure]] = {title: [] for title in columns}
    for run, result in runs.items():
        is_best = has_best and result["metrics"][metric] == ranked[0]["metrics"][metric]
        figures[entrant_title(result)].append(_figure(result, metric, is_best, run))
    for number in range(max(map(len, figures.values()))):
        row = [own[number] if number < len(own) else None for own in figures.values()]
        yield Contest(name, f"{sample_count(ranked[0])}, {conditions}", row, "" if number else verdict)


def _figure(result: Result, metric: str, is_best: bool, run: int) -> Figure:
    interval, published = tables.interval(result, metric), tables.published(result, metric)
    details = [
        interval and f"95%: {interval}",
        tables.speed(result),
        published and f"published, on other data: {published}",
    ]
    leakage = result["leakage"]
    counts = {
        "failed": result["failures"],
        "left out": sum(result["left_out"].values()),
        "cut short": result.get("cut_short", 0),
        "partly transcribed": sum(result["caveats"].values()),
        "also in training": leakage["images"] if leakage else 0,
        "with a text from training": leakage["texts"] if leakage else 0,
    }
    caveats = [f"{count:,} {what}" for what, count in counts.items() if count]
    caveats += ["scored by older rules"] * bool(corrections_since(result))
    caveats += [f"only {sample_count(result)}"] * (result["samples"] < _FEW_SAMPLES)
    return Figure(percent(result["metrics"][metric]), is_best, list(filter(None, details)), caveats, run)


def _on_same_samples(results: Sequence[Result]) -> bool:
    ids = {paired["samples"] for result in results if (paired := result.get("paired"))}
    return len(ids) < 2 and len({result["samples"] for result in results}) == 1


def _verdict(ranked: Sequence[Result], metric: str) -> str:
    def scored(results: Sequence[Result]) -> str:
        return " and ".join(f"{entrant_title(each)} ({percent(each['metrics'][metric])})" for each in results)

    best, *others = ranked
    if not others:
        return f"Only {scored(ranked)} was run."
    if not _on_same_samples(ranked):
        return f"The {counted(len(ranked), 'run')} were not scored on the same samples, so they can't be ranked."
    if len(tied := [each for each in ranked if each["metrics"][metric] == best["metrics"][metric]]) > 1:
        return f"{scored(tied)} are tied for best."
    if close := [other for other in others if not _is_beyond_chance(best, other, metric)]:
        return f"{scored([best])} is best, but its lead over {scored(close)} may be chance."
    rest = " and the rest" * (len(others) > 1)
    return f"{scored([best])} is best, and its lead over {scored(others[:1])}{rest} is beyond chance."


def _is_beyond_chance(best: Result, other: Result, metric: str) -> bool:
    ours, theirs = (paired["counts"].get(metric) if (paired := each.get("paired")) else None for each in (best, other))
    if ours and theirs:
        # Either might have come out ahead, so the test is two-sided.
        return 2 * paired_p_value(theirs, ours, rising=best["metrics"][metric] > other["metrics"][metric]) <= _ALPHA
    first, second = (each["intervals"].get(metric) if each["samples"] > 1 else None for each in (best, other))
    return bool(first and second and (first[1] < second[0] or second[1] < first[0]))

"""Lays out a result's figures as tables of strings, which the terminal, Markdown and HTML all show."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bench.results.identity import content_of
from bench.results.schema import PublishedInfo, Result, Sweep, corrections_since, group_metrics, primary_metric
from bench.results.wording import amount, conditions, duration, entrant_title, interval_text, percent, unit_of
from bench.tasks import get_task

if TYPE_CHECKING:
    from bench.results.comparison import Change


# A page's CER says nothing of these.
ALSO_RANKED = {"teds": "TEDS", "reading_order": "reading order"}


class ReportTable(NamedTuple):
    """A table whose figures are already formatted."""

    header: list[str]
    rows: list[list[str]]
    left: int = 1  # how many columns are words and not numbers


def _published_figures(result: Result) -> list[PublishedInfo]:
    """Return the paper's figures, if the data stands in for the paper's."""
    # Folding the forms is an easier task than the one that a paper's figure is of.
    is_folded = result["task"] == "classify" and result["scoring"]["classes"] == "letters"
    return result.get("published", []) if result.get("stands_in") and not is_folded else []


def published(result: Result, metric: str, by: list[str] | None = None) -> str:
    """Return a paper's figures for a metric, or nothing."""
    figures = (x for x in _published_figures(result) if x["metric"] == metric and list(x["by"] or ()) == (by or []))
    return ", ".join(percent(figure["value"]) for figure in figures)


def interval(result: Result, metric: str) -> str:
    """Return a metric's 95% interval. An older result may hold one of a single sample, which says nothing."""
    return interval_text(result["intervals"].get(metric)) if result["samples"] > 1 else ""


def _without_empty_columns(table: ReportTable) -> ReportTable:
    kept = [number for number in range(len(table.header)) if any(row[number] for row in table.rows)]
    rows = [[row[number] for number in kept] for row in (table.header, *table.rows)]
    return ReportTable(rows[0], rows[1:], sum(number < table.left for number in kept))


def metrics_table(result: Result) -> ReportTable:
    """Return each metric with its interval and any published figure."""
    task = get_task(result["task"])
    rows = [
        [task.title(name), percent(value), interval(result, name), published(result, name)]
        for name, value in result["metrics"].items()
    ]
    return _without_empty_columns(ReportTable(["metric", "value", "95% interval", "published"], rows))


def breakdown_table(result: Result, facet: str) -> ReportTable:
    """Return the headline metrics of each group of a facet, such as each font."""
    task, groups = get_task(result["task"]), dict(result["by"][facet])
    if mean := result.get("means", {}).get(facet):
        groups[f"mean of {len(groups)}"] = mean
    present = list(dict.fromkeys(name for group in groups.values() for name in group if name in result["metrics"]))
    names = [name for name in task.headlines if name in present]
    if facet == "form":
        names += [name for name in present if name not in names]
    header = [facet, "samples"]
    rows = [[key, f"{group['samples']:,}" if "samples" in group else ""] for key, group in groups.items()]
    for name in names:
        header += [task.title(name), "95% interval", "published"]
        for row, (key, group) in zip(rows, groups.items(), strict=True):
            bounds = group.get("intervals", {}).get(name) if name == names[0] or task.shown_as == "page" else None
            row += [
                percent(group_metrics(group).get(name)),
                interval_text(bounds),
                published(result, name, [facet, key]),
            ]
    return _without_empty_columns(ReportTable(header, rows))


def fields_table(result: Result) -> ReportTable:
    """Return the figures of each field's name, the commonest first."""
    figures = sorted(result.get("per_field", {}).items(), key=lambda pair: -pair[1].get("values", 0))
    rows = [
        [name, f"{x.get('values', 0):,.0f}", percent(x.get("field_f1")), percent(x.get("cer"))] for name, x in figures
    ]
    return ReportTable(["name", "values", "field F1", "CER"], rows)


def confusions_table(result: Result, most: int) -> ReportTable:
    """Return the commonest confusions."""

    def name(text: str) -> str:
        return {"": "(nothing)", " ": "(space)"}.get(text, text)

    rows = [[name(x["truth"]), name(x["answer"]), f"{x['count']:,}"] for x in result.get("confusions", [])[:most]]
    return ReportTable(["truth", "read as", "times"], rows, 2)


def timing_table(result: Result) -> ReportTable:
    """Return the times, memory and tokens that were measured."""

    def megabytes(size: float) -> str:
        return f"{amount(size / 1e6)} MB"

    timing, unit = result["timing"], unit_of(result)
    costs: list[tuple[str, float | None, Callable[[float], str]]] = [
        ("training time", timing.get("train_seconds"), duration),
        ("load time", timing.get("load_seconds"), duration),
        (f"{unit} a second", timing.get("samples_per_second"), amount),
        (f"{unit} a CPU second", timing.get("samples_per_cpu_second"), amount),
        ("latency, median", timing.get("latency_median_seconds"), duration),
        ("latency, p95", timing.get("latency_p95_seconds"), duration),
        ("CPU time, answering", timing.get("cpu_seconds"), duration),
        ("peak memory", timing.get("peak_memory_bytes"), megabytes),
        ("model size", timing.get("model_bytes"), megabytes),
        ("threads", timing.get("threads"), str),
        *((name.replace("_", " "), count, "{:,}".format) for name, count in result.get("usage", {}).items()),
    ]
    return ReportTable(["cost", ""], [[title, write(value)] for title, value, write in costs if value])


def ranking_conditions(result: Result) -> str:
    """Return a result's conditions, with its rules if later ones score differently."""
    outdated = not all(correction.rare for correction in corrections_since(result))
    return conditions(result) + f", rules {result['rules']}" * outdated


def rank(result: Result) -> tuple[str, str, str, str, float]:
    """Return a sort key that puts together the results that can be compared, the best first."""
    task, dataset = get_task(result["task"]), result["dataset"]
    metric = primary_metric(task.name, result)
    value = result["metrics"][metric] * (1 if metric in task.error_rates else -1)
    return task.name, dataset["name"], content_of(dataset), ranking_conditions(result), value


def speed(result: Result) -> str:
    """Return how fast a recognizer answered, such as "120 lines/s", or nothing if it was not timed."""
    rate = result["timing"].get("samples_per_second")
    return f"{amount(rate)} {unit_of(result)}/s" if rate else ""


def dataset_titles(results: Sequence[Result]) -> list[str]:
    """Return the name of each result's dataset. Two of one name get their digests, or they would look comparable."""
    named = [(result["dataset"]["name"], content_of(result["dataset"])) for result in results]
    counts = Counter(name for name, _ in set(named))
    return [f"{name} ({digest[:6]})" if counts[name] > 1 else name for name, digest in named]


def leaderboard(results: list[Result]) -> ReportTable:
    """Return one row for each result, ranked."""
    header = ["task", "dataset", "protocol", "recognizer", "metric", "value", "95% interval", "published"]
    rows, results = [], sorted(results, key=rank)
    for result, dataset in zip(results, dataset_titles(results), strict=True):
        task, timing = get_task(result["task"]), result["timing"]
        metric = primary_metric(task.name, result)
        rows.append(
            [
                *(result["task"], dataset, ranking_conditions(result), entrant_title(result)),
                task.title(metric),
                *(percent(result["metrics"][metric]), interval(result, metric)),
                published(result, metric),
                *(percent(result["metrics"].get(name)) for name in ALSO_RANKED),
                speed(result),
                duration(timing["train_seconds"]) if timing.get("train_seconds") else "",
                f"{result['failures']:,}",
            ]
        )
    header += ALSO_RANKED.values()
    return _without_empty_columns(ReportTable([*header, "speed", "training", "failures"], rows, 5))


def sweep_table(sweeps: list[Sweep]) -> ReportTable:
    """Return the main metric at each level of each sweep."""
    metric = primary_metric(sweeps[0]["task"], sweeps[0]["points"][0])
    title = get_task(sweeps[0]["task"]).title(metric)
    rows = [
        [
            *(entrant_title(each), point["axis"], f"{point['level']:g}", f"{point['samples']:,}"),
            *(
                percent(point["metrics"].get(metric)),
                interval_text(point["intervals"].get(metric)),
                f"{point['failures']:,}",
            ),
        ]
        for each in sweeps
        for point in each["points"]
    ]
    return ReportTable(["recognizer", "axis", "level", "samples", title, "95% interval", "failures"], rows, 2)


def changes_table(changes: list["Change"]) -> ReportTable:
    """Return the figures that `compare` judged."""

    def chance(p: float | None) -> str:
        return "" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}"

    rows = [[*each[:5], chance(each.p), each.verdict.upper() if each.regressed else each.verdict] for each in changes]
    return ReportTable(["recognizer", "figure", "old", "new", "change", "p", "verdict"], rows, 2)


def sources_of(result: Result) -> list[str]:
    """Return the papers whose figures are shown beside a result."""
    return list(dict.fromkeys(figure["source"] for figure in _published_figures(result)))

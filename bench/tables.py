"""A result's figures as tables of words, which the terminal, Markdown and HTML all show."""

from collections import defaultdict
from typing import NamedTuple

from bench.scoring import ERROR_RATES, HEADLINES, chief_metric
from datagen.sample import Record

_TITLES = {"cer": "CER", "wer": "WER", "ap50": "AP50", "macro_f1": "macro-F1"}
_UNITS = {"hand": "glyphs"}


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    left: int = 1  # how many columns are words and not numbers


def metric_title(name: str) -> str:
    return _TITLES.get(name) or name.replace("cer_", "CER, ").replace("paw_", "sub-word ").replace("_", " ")


def percent(value: float | None) -> str:
    return "" if value is None else f"{100 * value:.2f}%"


def span(bounds: list[float] | None) -> str:
    return f"{100 * bounds[0]:.2f}-{100 * bounds[1]:.2f}" if bounds else ""


def amount(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{amount(seconds)} s" if seconds >= 1 else f"{amount(1000 * seconds)} ms"


def entrant_title(result: Record) -> str:
    settings = [result.get("variant"), *(f"{name}={value}" for name, value in (result.get("options") or {}).items())]
    settings.append((result.get("model") or {}).get("name"))
    named = ", ".join(filter(None, settings))
    return f"{result['recognizer']} ({named})" if named else result["recognizer"]


def conditions(result: Record) -> str:
    """Return the protocol, with whatever else decides whether two figures can be set side by side."""
    scoring, words = result.get("scoring") or {}, [result["protocol"]]
    if result.get("train"):
        words.append(f"trained on {result['train']['name']}")
    if result.get("known_form"):
        words.append("known form")
    if result["task"] == "read" and scoring:
        words.append(f"{scoring['profile']} profile" + ", Persian folded" * scoring["fold_persian"])
    if result["task"] == "classify" and scoring.get("classes") == "letters":
        words.append("letter classes")
    return ", ".join(words)


def unit_of(result: Record) -> str:
    kind = result["dataset"].get("kind", "samples")
    return _UNITS.get(kind, kind)


def _published(result: Record, metric: str, by: list[str] | None = None) -> str:
    figures = (x for x in result.get("published") or () if x["metric"] == metric and list(x["by"] or ()) == (by or []))
    return ", ".join(percent(figure["value"]) for figure in figures)


def _without_empty_columns(table: Table) -> Table:
    kept = [number for number in range(len(table.header)) if any(row[number] for row in table.rows)]
    rows = [[row[number] for number in kept] for row in (table.header, *table.rows)]
    return Table(rows[0], rows[1:], sum(number < table.left for number in kept))


def metrics_table(result: Record) -> Table:
    rows = [
        [metric_title(name), percent(value), span(result["intervals"].get(name)), _published(result, name)]
        for name, value in result["metrics"].items()
    ]
    return _without_empty_columns(Table(["metric", "value", "95% interval", "published"], rows))


def breakdown_table(result: Record, facet: str) -> Table:
    cells = dict(result["by"][facet])
    if mean := result.get("means", {}).get(facet):
        cells[f"mean of {len(cells)}"] = mean
    present = list(dict.fromkeys(name for cell in cells.values() for name in cell if name in result["metrics"]))
    names = [name for name in HEADLINES[result["task"]] if name in present]
    if facet == "form":
        names += [name for name in present if name not in names]
    header = [facet, "samples"]
    rows = [[key, f"{cell['samples']:,}" if "samples" in cell else ""] for key, cell in cells.items()]
    for name in names:
        header += [metric_title(name), "95% interval", "published"]
        for row, (key, cell) in zip(rows, cells.items(), strict=True):
            bounds = cell.get("intervals", {}).get(name) if name == names[0] else None
            row += [percent(cell.get(name)), span(bounds), _published(result, name, [facet, key])]
    return _without_empty_columns(Table(header, rows))


def confusions_table(result: Record, most: int) -> Table:
    def name(text: str) -> str:
        return {"": "(nothing)", " ": "(space)"}.get(text, text)

    rows = [[name(x["truth"]), name(x["answer"]), f"{x['count']:,}"] for x in result.get("confusions", [])[:most]]
    return Table(["truth", "read as", "times"], rows, 2)


def timing_table(result: Record) -> Table:
    timing, unit, rows = result.get("timing") or {}, unit_of(result), []
    for key, title in (("train_seconds", "training time"), ("load_seconds", "load time")):
        if timing.get(key):
            rows.append([title, duration(timing[key])])
    for key, title in (("samples_per_second", "a second"), ("samples_per_cpu_second", "a CPU second")):
        if timing.get(key):
            rows.append([f"{unit} {title}", amount(timing[key])])
    for key, title in (
        ("latency_median_seconds", "latency, median"),
        ("latency_p95_seconds", "latency, p95"),
        ("cpu_seconds", "CPU time, answering"),
    ):
        if timing.get(key):
            rows.append([title, duration(timing[key])])
    for key, title in (("peak_memory_bytes", "peak memory"), ("model_bytes", "model size")):
        if timing.get(key):
            rows.append([title, f"{amount(timing[key] / 1e6)} MB"])
    if timing.get("threads"):
        rows.append(["threads", str(timing["threads"])])
    return Table(["cost", ""], rows)


def ranked(results: list[Record]) -> list[Record]:
    """Put together the results that can be compared, the best first."""

    def key(result: Record) -> tuple:
        metric = chief_metric(result)
        value = result["metrics"][metric] * (1 if metric in ERROR_RATES else -1)
        return result["task"], result["dataset"]["name"], result["dataset"]["digest"], conditions(result), value

    return sorted(results, key=key)


def leaderboard(results: list[Record]) -> Table:
    header = ["task", "dataset", "protocol", "recognizer", "metric", "value", "95% interval", "published"]
    digests = defaultdict(set)
    for result in results:
        digests[result["dataset"]["name"]].add(result["dataset"]["digest"])
    rows = []
    for result in ranked(results):
        name, digest = result["dataset"]["name"], result["dataset"]["digest"]
        dataset = f"{name} ({digest[:6]})" if len(digests[name]) > 1 else name  # or they would look comparable
        metric, timing = chief_metric(result), result.get("timing") or {}
        rows.append(
            [
                *(result["task"], dataset, conditions(result), entrant_title(result)),
                *(metric_title(metric), percent(result["metrics"][metric]), span(result["intervals"].get(metric))),
                _published(result, metric),
                amount(timing.get("samples_per_second")),
                duration(timing["train_seconds"]) if timing.get("train_seconds") else "",
                f"{result['failures']:,}",
            ]
        )
    return _without_empty_columns(Table([*header, "a second", "training", "failures"], rows, 5))


def sweep_table(sweeps: list[Record]) -> Table:
    metric = chief_metric(sweeps[0])
    rows = [
        [
            *(entrant_title(each), point["axis"], f"{point['level']:g}", f"{point['samples']:,}"),
            *(percent(point["metrics"].get(metric)), span(point["intervals"].get(metric)), f"{point['failures']:,}"),
        ]
        for each in sweeps
        for point in each["points"]
    ]
    return Table(["recognizer", "axis", "level", "samples", metric_title(metric), "95% interval", "failures"], rows, 2)


def sources_of(result: Record) -> list[str]:
    return list(dict.fromkeys(figure["source"] for figure in result.get("published") or ()))

"""The report: the same results as Markdown, as CSV, and as one HTML file that needs nothing else."""

import base64
import logging
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Annotated, NamedTuple, cast

from pydantic import BaseModel, Field, ValidationError

from bench.metrics.scoring import Scoring
from bench.names import PathLike
from bench.reporting import tables
from bench.reporting.charts import speed_chart
from bench.reporting.diff import Piece, diff_pieces
from bench.reporting.page_view import BlockView, page_views
from bench.reporting.templates import fill
from bench.reporting.text import encode_csv, escape_markdown, markdown_table
from bench.results.identity import content_of
from bench.results.loading import latest, read_json, read_results
from bench.results.schema import WORST, Group, Result, corrections_since
from bench.results.wording import cautions, describe_outdated, entrant_title, percent, sample_count
from bench.tasks import get_task
from datagen import InputError
from datagen.core.files.atomic import write_atomic

_MARK = "bench report, format 1"
_COLUMNS = ("recognizer", "task", "dataset", "digest", "protocol", "by", "group", "metric", "value", "low", "high")
_CONFUSIONS_SHOWN = 10
_FONT = "noto-naskh-arabic"

log = logging.getLogger("bench")


class _Worst(BaseModel):
    id: str
    errors: int
    of: int
    truth: str = ""
    answer: str = ""
    error: str | None = None
    image: Annotated[str, Field(pattern=r"^data:image/(png|jpeg);base64,")]
    figures: dict[str, float] = {}

    def differences(self) -> tuple[list[Piece], list[Piece]]:
        return diff_pieces(self.truth, self.answer)

    def pages(self, result: Result) -> tuple[list[BlockView], list[BlockView]]:
        return page_views(self.truth, self.answer, Scoring(**result["scoring"]))

    def summary(self, result: Result) -> str:
        task = get_task(result["task"])
        return ", ".join(f"{task.title(name)} {percent(value)}" for name, value in self.figures.items())


class _WorstFile(BaseModel):
    samples: list[_Worst]


class _Section(NamedTuple):
    result: Result
    title: str
    shown_as: str
    notes: list[str]
    warnings: list[str]
    tables: list[tuple[str, tables.Table]]
    worst: list[_Worst]


def report(paths: Sequence[PathLike] = ("results",), out: PathLike = "results") -> list[Path]:
    """Write report.html, report.md and report.csv in `out`, of the newest result of each kind. Return their paths."""
    stored = latest([result for path in paths for result in read_results(path)]).values()
    sections = sorted(map(_up_to_date, stored), key=lambda section: tables.rank(section.result))
    results = [section.result for section in sections]
    files = {
        Path(out, "report.html"): _html(results, sections).encode(),
        Path(out, "report.md"): "\n\n".join(_markdown(results, sections)).encode() + b"\n",
        Path(out, "report.csv"): encode_csv(_COLUMNS, (row for result in results for row in _csv_rows(result))),
    }
    for path, data in files.items():
        if path.exists():
            with path.open("rb") as file:
                head = file.read(200)
            if b"bench report, format" not in head and head.partition(b"\n")[0] != data.partition(b"\n")[0]:
                raise InputError(f"{path} exists and is not a report of `bench`, so it is kept: give another --out")
    Path(out).mkdir(parents=True, exist_ok=True)
    for path, data in files.items():
        write_atomic(path, data)
    return list(files)


def _up_to_date(result: Result) -> _Section:
    """A result from before a correction is scored again, or else shown as it is with the reason."""
    if not corrections_since(result):
        return _section(result, _worst(result), [])
    from bench.results.rescoring import rescored  # late: these bring OpenCV
    from bench.results.worst import worst_samples

    outdated = f"{entrant_title(result)} on {result['dataset']['name']} {describe_outdated(result)}"
    try:
        with rescored(result) as scored:
            log.info("%s on %s was scored again", entrant_title(result), result["dataset"]["name"])
            worst = [_Worst.model_validate(sample) for sample in worst_samples(*scored)]
            return _section(scored.result, worst, [f"{outdated}. Its answers were scored again for this report."])
    except InputError as error:
        warning = f"{outdated}. It can't be scored again: {error}"
    log.warning("%s", warning)
    return _section(result, _worst(result), [warning])


def _section(result: Result, worst: list[_Worst], warnings: list[str]) -> _Section:
    machine = ", ".join(f"{name} {value}" for name, value in result["machine"].items())
    notes = [f"{sample_count(result)}, digest {result['dataset']['digest'][:12]}. {machine}"]
    notes += [f"Published: {source}. The data differ from ours." for source in tables.sources_of(result)]
    warnings += cautions(result)
    warnings += [f"{count:,} failed, and count as wrong: {why}" for why, count in result["failure_reasons"].items()]
    warnings += [f"{n:,} test {what} also occur in training." for what, n in (result["leakage"] or {}).items() if n]
    parts = [
        ("Figures", tables.metrics_table(result)),
        ("Speed", tables.timing_table(result)),
        ("Confusions", tables.confusions_table(result, _CONFUSIONS_SHOWN)),
        *((f"By {facet}", tables.breakdown_table(result, facet)) for facet, by in result["by"].items() if len(by) > 1),
    ]
    title = f"{entrant_title(result)}: {result['task']} on {result['dataset']['name']}"
    shown = [(name, table) for name, table in parts if table.rows]
    shown_as = get_task(result["task"]).shown_as
    return _Section(result, f"{title} ({tables.ranking_conditions(result)})", shown_as, notes, warnings, shown, worst)


def _worst(result: Result) -> list[_Worst]:
    path = Path(result["folder"] or "", WORST)
    if not (result["folder"] and path.is_file()):
        return []
    kept = read_json(path)
    try:
        samples = _WorstFile.model_validate(kept).samples
    except ValidationError:
        raise InputError(f"{path} is damaged: `bench score` on its folder makes a new one") from None
    if kept.get("created") != result["created"]:  # the folder's name has been taken by a later run
        return []
    return samples


def _html(results: list[Result], sections: list[_Section]) -> str:
    groups = groupby(results, lambda result: (result["task"], content_of(result["dataset"])))
    charts = list(filter(None, (speed_chart(list(group)) for _, group in groups)))
    font = None
    # The reader may have no Arabic font.
    if any(section.shown_as in ("text", "page") and section.worst for section in sections):
        from datagen.fonts.finding import bundled_fonts

        font = base64.b64encode(bundled_fonts()[_FONT].path.read_bytes()).decode()
    leaderboard = tables.leaderboard(results)
    return fill("report.html", mark=_MARK, font=font, leaderboard=leaderboard, charts=charts, sections=sections)


def _markdown(results: list[Result], sections: list[_Section]) -> Iterator[str]:
    yield from (f"<!-- {_MARK} -->", "# Benchmark report", markdown_table(tables.leaderboard(results)))
    for section in sections:
        yield f"## {escape_markdown(section.title)}"
        yield from map(escape_markdown, section.notes + section.warnings)
        for title, table in section.tables:
            yield from (f"### {escape_markdown(title)}", markdown_table(table))


def _csv_rows(result: Result) -> Iterator[list[object]]:
    dataset, conditions = result["dataset"], tables.ranking_conditions(result)
    head = [entrant_title(result), result["task"], dataset["name"], dataset["digest"], conditions]
    counts = {"samples": result["samples"], "failures": result["failures"]}
    if left_out := sum(result["left_out"].values()):
        counts["left_out"] = left_out
    counts |= result.get("usage", {}) | ({"cut_short": result["cut_short"]} if "cut_short" in result else {})
    overall = cast(Group, {**result["metrics"], **counts, **result["timing"], "intervals": result["intervals"]})
    groups = [("", "", overall)]
    groups += [(facet, name, group) for facet, by in result["by"].items() for name, group in by.items()]
    groups += [(f"mean over {facet}", "", group) for facet, group in result["means"].items()]
    for facet, title, group in groups:
        for name, value in group.items():
            if name != "intervals" and value is not None:
                yield [*head, facet, title, name, value, *(group.get("intervals", {}).get(name) or ("", ""))]

"""Writes the report: the same results as Markdown, as CSV, and as one HTML file that needs nothing else."""

import base64
import logging
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple, cast

from bench.metrics.page_text import read_answer, read_page
from bench.metrics.scoring import Scoring
from bench.names import PathLike
from bench.reporting import tables
from bench.reporting.charts import speed_chart
from bench.reporting.diff import DiffPiece, diff_pieces, diff_texts
from bench.reporting.encoding import encode_csv, escape_markdown, fill, markdown_table
from bench.reporting.overview import Figure, Glossary, Grid, grids
from bench.results.identity import content_of
from bench.results.loading import check_fields, latest, read_json, read_results
from bench.results.schema import WORST, Group, Result, WorstSample, WorstSamples, corrections_since
from bench.results.wording import cautions, describe_outdated, entrant_title, percent, sample_count
from bench.tasks import get_task
from datagen import InputError
from datagen.core.files.atomic import write_atomic
from datagen.formats.markdown_text import TextBlock, TextCell

_MARK = "bench report, format 1"
_COLUMNS = ("recognizer", "task", "dataset", "digest", "protocol", "by", "group", "metric", "value", "low", "high")
_CONFUSIONS_SHOWN = 10
_PICTURE_STARTS = ("data:image/png;base64,", "data:image/jpeg;base64,")
_HOW_TO_READ = (
    "Each figure has its 95% interval, which shows how far it might move with another choice of test samples. "
    "A lead is beyond chance if a paired test on those samples gives p ≤ 0.05. Neither covers the chance in training."
)
_FONT = "noto-naskh-arabic"

log = logging.getLogger("bench")


class BlockView(NamedTuple):
    """A block's lines or rows, with their differences marked."""

    kind: str
    lines: list[list[DiffPiece]]
    rows: list[list[tuple[TextCell, list[DiffPiece]]]]


class _Section(NamedTuple):
    result: Result
    title: str
    shown_as: str
    notes: list[str]
    warnings: list[str]
    tables: list[tuple[str, tables.ReportTable]]
    worst: list[WorstSample]
    meanings: list[str]  # of the metrics that no earlier part of the report has

    def pages(self, sample: WorstSample) -> tuple[list[BlockView], list[BlockView]]:
        return _page_views(sample.get("truth", ""), sample.get("answer", ""), Scoring(**self.result["scoring"]))

    def values(self, sample: WorstSample) -> Iterator[tuple[str, list[DiffPiece], list[DiffPiece]]]:
        """Yield the name of each value that was not right, with its truth and its answer."""
        truths, answers = sample.get("truth", "").split("\n"), sample.get("answer", "").split("\n")
        for truth, answer in zip(truths, answers, strict=False):
            name, _, value = truth.partition("\t")
            yield name, *diff_pieces(value, answer.partition("\t")[2])

    def summary(self, sample: WorstSample) -> str:
        task = get_task(self.result["task"])
        return ", ".join(f"{task.title(name)} {percent(value)}" for name, value in sample.get("figures", {}).items())


def report(paths: Sequence[PathLike] = ("results",), out: PathLike = "results") -> list[Path]:
    """Write report.html, report.md and report.csv in `out`, of the newest result of each kind. Return their paths."""
    stored = latest([result for path in paths for result in read_results(path)]).values()
    sections = sorted(map(_up_to_date, stored), key=lambda section: tables.rank(section.result))
    results = [section.result for section in sections]
    overview = grids(results, glossary := Glossary())
    for section in sections:
        metrics = section.result["metrics"]
        section.meanings.extend(filter(None, (glossary.first_mention(section.result["task"], x) for x in metrics)))
    files = {
        Path(out, "report.html"): _html(overview, sections).encode(),
        Path(out, "report.md"): "\n\n".join(_markdown(overview, sections)).encode() + b"\n",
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
            worst = worst_samples(*scored)
            return _section(scored.result, worst, [f"{outdated}. Its answers were scored again for this report."])
    except InputError as error:
        warning = f"{outdated}. It can't be scored again: {error}"
    log.warning("%s", warning)
    return _section(result, _worst(result), [warning])


def _section(result: Result, worst: list[WorstSample], warnings: list[str]) -> _Section:
    machine = ", ".join(f"{name} {value}" for name, value in result["machine"].items())
    notes = [f"{sample_count(result)}, digest {result['dataset']['digest'][:12]}. {machine}"]
    notes += [f"Published: {source}. The data differ from ours." for source in tables.sources_of(result)]
    warnings += cautions(result)
    parts = [
        ("Figures", tables.metrics_table(result)),
        ("Speed", tables.timing_table(result)),
        ("Confusions", tables.confusions_table(result, _CONFUSIONS_SHOWN)),
        *((f"By {facet}", tables.breakdown_table(result, facet)) for facet, by in result["by"].items() if len(by) > 1),
        ("By field", tables.fields_table(result)),
    ]
    title = f"{entrant_title(result)}: {result['task']} on {result['dataset']['name']}"
    shown = [(name, table) for name, table in parts if table.rows]
    shown_as = get_task(result["task"]).shown_as
    title += f" ({tables.ranking_conditions(result)})"
    return _Section(result, title, shown_as, notes, warnings, shown, worst, [])


def _worst(result: Result) -> list[WorstSample]:
    path = Path(result["folder"] or "", WORST)
    if not (result["folder"] and path.is_file()):
        return []
    kept = read_json(path)
    try:
        check_fields(WorstSamples, kept)
        if not all(each["image"].startswith(_PICTURE_STARTS) for each in kept["samples"]):
            raise ValueError("a picture is not a data URL")
    except ValueError:
        raise InputError(f"{path} is damaged: `bench score` on its folder makes a new one") from None
    samples: list[WorstSample] = kept["samples"]
    return samples if kept["created"] == result["created"] else []  # else a later run has taken the folder's name


def _html(overview: list[Grid], sections: list[_Section]) -> str:
    results = (section.result for section in sections)
    groups = groupby(results, lambda result: (result["task"], content_of(result["dataset"])))
    charts = list(filter(None, (speed_chart(list(group)) for _, group in groups)))
    font = None
    # The reader may have no Arabic font.
    if any(section.shown_as in ("text", "page", "fields") and section.worst for section in sections):
        from datagen.fonts.font import bundled_fonts

        font = base64.b64encode(bundled_fonts()[_FONT].path.read_bytes()).decode()
    parts = {"font": font, "overview": overview, "how_to_read": _HOW_TO_READ, "charts": charts, "sections": sections}
    return fill("report.html", mark=_MARK, diff_pieces=diff_pieces, **parts)


def _markdown(overview: list[Grid], sections: list[_Section]) -> Iterator[str]:
    yield from (f"<!-- {_MARK} -->", "# Benchmark report", _HOW_TO_READ)
    for grid in overview:
        rows = [[row.dataset, row.conditions, *map(_as_text, row.figures)] for row in grid.contests]
        yield from (f"## {escape_markdown(grid.title)}", escape_markdown(grid.explanation))
        yield markdown_table(tables.ReportTable(["dataset", "conditions", *grid.recognizers], rows, 2))
        yield "\n".join(f"- On {escape_markdown(f'{x.dataset}: {x.verdict}')}" for x in grid.contests if x.verdict)
    for section in sections:
        yield f"## {escape_markdown(section.title)}"
        yield from map(escape_markdown, section.notes + section.warnings)
        for number, (title, table) in enumerate(section.tables):
            yield from (f"### {escape_markdown(title)}", markdown_table(table))
            yield from () if number else map(escape_markdown, section.meanings)


def _as_text(figure: Figure | None) -> str:
    if figure is None:
        return ""
    remarks = "; ".join(figure.details + figure.caveats)
    return f"{figure.value} ({remarks})" if remarks else figure.value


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


def _page_views(truth: str, answer: str, scoring: Scoring) -> tuple[list[BlockView], list[BlockView]]:
    """Return the truth's blocks and the answer's, with their differences marked.

    Only text and spans come through. The answer's own tags never reach the report.
    """
    true_blocks, blocks = read_page(truth, scoring).blocks, read_answer(answer, truth, scoring).blocks
    true_pieces, pieces = diff_texts(_texts(true_blocks), _texts(blocks))
    return _views(true_blocks, iter(true_pieces)), _views(blocks, iter(pieces))


def _texts(blocks: list[TextBlock]) -> list[str]:
    return [text for block in blocks for text in (*block.lines, *(cell.text for row in block.rows for cell in row))]


def _views(blocks: list[TextBlock], pieces: Iterator[list[DiffPiece]]) -> list[BlockView]:
    return [
        BlockView(kind, [next(pieces) for _ in lines], [[(cell, next(pieces)) for cell in row] for row in rows])
        for kind, lines, rows, _ in blocks
    ]

"""Prints results in the terminal."""

from typing import TYPE_CHECKING

import click

from datagen import InputError
from datagen.core.console import format_table, show_controls

if TYPE_CHECKING:
    from bench.reporting.tables import ReportTable
    from bench.results.schema import Result

_CONFUSIONS_SHOWN = 5
_GROUPS_SHOWN = 40


def print_table(table: "ReportTable") -> None:
    """Print a table, each cell on one line."""
    from bench.results.wording import one_line

    rows = [[one_line(cell) for cell in row] for row in table.rows]
    click.echo(format_table(table.header, rows, table.left))


def check_answered(results: list["Result"]) -> None:
    """Fail on a result that measures nothing, once it has been kept and printed."""
    for result in results:
        if result["failures"] == result["samples"]:
            raise InputError(f"{result['recognizer']} failed on every sample: {next(iter(result['failure_reasons']))}")


def print_result(result: "Result") -> None:
    """Print a result's heading, metrics, breakdowns, speed and confusions."""
    from bench.reporting import tables
    from bench.results.wording import conditions, entrant_title, sample_count

    left_out = sum(result["left_out"].values())
    heading = (
        f"{entrant_title(result)}: {result['task']} on {result['dataset']['name']} ({conditions(result)})"
        f", {sample_count(result)}, {result['failures']:,} failed"
    )
    counts = {"cut short": result.get("cut_short"), "left out": left_out}
    click.echo(show_controls(heading) + "".join(f", {count:,} {what}" for what, count in counts.items() if count))
    facets = ["layout", "font", "source", *["form"] * (result["task"] == "detect")]
    shown = [facet for facet in facets if 1 < len(result["by"].get(facet, ())) <= _GROUPS_SHOWN]
    for table in (
        tables.metrics_table(result),
        *(tables.breakdown_table(result, facet) for facet in shown),
        tables.timing_table(result),
        tables.confusions_table(result, _CONFUSIONS_SHOWN),
    ):
        if table.rows:
            click.echo()
            if table.header[0] == "truth":
                click.echo("commonest confusions")
            print_table(table)
    click.echo()
    if sources := tables.sources_of(result):
        click.echo(f"published: {show_controls('; '.join(sources))}. The data differ from ours.")
    if result["folder"]:
        click.echo(f"kept in {result['folder']}")

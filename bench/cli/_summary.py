"""Printing results."""

from typing import TYPE_CHECKING

import click

from datagen.console import format_table

if TYPE_CHECKING:
    from bench.reporting.tables import Table
    from bench.results.schema import Result

_CONFUSIONS_SHOWN = 5
_GROUPS_SHOWN = 40


def print_table(table: "Table") -> None:
    from bench.reporting.text import one_line

    rows = [[one_line(cell) for cell in row] for row in table.rows]
    click.echo(format_table(table.header, rows, table.left))


def print_result(result: "Result") -> None:
    from bench.reporting import tables
    from bench.results.wording import conditions, entrant_title, unit_of

    click.echo(
        f"{entrant_title(result)}: {result['task']} on {result['dataset']['name']} ({conditions(result)})"
        f", {result['samples']:,} {unit_of(result)}, {result['failures']:,} failed"
    )
    facets = ["font", "source", *["form"] * (result["task"] == "detect")]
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
        click.echo(f"published: {'; '.join(sources)}. The data differ from ours.")
    if "folder" in result:
        click.echo(f"kept in {result['folder']}")

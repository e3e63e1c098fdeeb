"""`bench report` writes results as HTML, Markdown and CSV."""

from pathlib import Path

import click

from bench.cli._options import PATH, option


@click.command(short_help="Write results as HTML, Markdown and CSV.")
@click.argument("results", nargs=-1, type=PATH, metavar="[RESULT]...")
@option("--out", type=PATH, default="results", metavar="DIR", help="Gets report.html, .md and .csv. [results]")
def command(results: tuple[Path, ...], out: Path) -> None:
    """Report on each RESULT: a --json file, a run's folder, or a folder of runs. With none, on results/.

    Of runs that measure the same thing in the same way, the newest is shown.
    """
    from bench import report

    for path in report(results or [Path("results")], out):
        click.echo(f"wrote {path}")

"""`bench compare` tests whether a new result is worse than an old one."""

import sys
from pathlib import Path

import click

from bench.cli._options import PATH, option
from datagen.core.wording import counted


@click.command(short_help="Fail if a new result is worse or slower than an old one.")
@click.argument("old", type=PATH)
@click.argument("new", type=PATH)
@option("--alpha", type=float, default=0.05, metavar="P", help="The paired test's level. [0.05]")
@option("--max-slowdown", type=float, default=1.5, metavar="RATIO", help="Of times; `inf` ignores speed. [1.5]")
@option("--cpu-time", is_flag=True, help="Judge speed by CPU time, which a busy machine disturbs less.")
def command(old: Path, new: Path, alpha: float, max_slowdown: float, cpu_time: bool) -> None:
    """Print a Markdown table of the changes from OLD to NEW, and exit 1 on a significant loss or a slowdown.

    Each is a --json file, a run's folder, or a folder of runs.
    """
    from bench import compare
    from bench.reporting.encoding import markdown_table
    from bench.reporting.tables import changes_table

    changes = compare(old, new, alpha=alpha, max_slowdown=max_slowdown, cpu_time=cpu_time)
    regressions = sum(change.regressed for change in changes)
    click.echo(markdown_table(changes_table(changes)))
    figures = counted(len(changes), "figure")
    click.echo(f"\n**Regressed in {regressions} of {figures}.**" if regressions else "\nNo regression.")
    if regressions:
        sys.exit(1)

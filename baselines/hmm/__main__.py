"""Print the paper's table of errors and times: `python -m baselines.hmm DATA`."""

import sys

import click

from datagen.core.console import explain, format_table
from datagen.core.errors import InputError


def _numbers(_context: click.Context, _option: click.Parameter, text: str) -> list[int]:
    return [click.INT(part) for part in text.split(",")]


@click.command(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.argument("data")
@click.option("--front-end", default="paper-pen", help="paper-pen, directions, pen, paper-window or window.")
@click.option("--states", default="3,5,10,20", callback=_numbers, help="Of each HMM.")
@click.option("--samples", default="3,5,10,20", callback=_numbers, help="Of each letter, to train on.")
@click.option("--runs", default=10, help="Random draws to average.")
@click.option("--seed", default=0, type=click.IntRange(0, 2**32 - 1))
def main(data: str, front_end: str, states: list[int], samples: list[int], runs: int, seed: int) -> None:
    """Print error and time against states and training samples, for the isolated letters of the dataset DATA."""
    from baselines.hmm.glyphs.table import error_table

    try:
        rows = error_table(data, front_end, states=states, samples=samples, runs=runs, seed=seed)
    except (InputError, OSError) as error:
        click.echo(f"error: {explain(error)}", err=True)
        sys.exit(2)
    header = "letters", "samples", "states", "seen error", "unseen error", "training ms", "µs a letter"
    cells = [
        (
            *row[:3],
            f"{row.seen_error:.1%}",
            f"{row.unseen_error:.1%}",
            round(row.training_seconds * 1e3),
            round(row.seconds_a_letter * 1e6),
        )
        for row in rows
    ]
    click.echo(format_table(header, cells, left=0))


if __name__ == "__main__":
    main()

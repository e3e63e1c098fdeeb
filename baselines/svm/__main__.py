"""Export the features of a glyph dataset: `python -m baselines.svm`."""

import sys
from pathlib import Path

import click

from baselines.svm.libsvm import export_libsvm
from datagen.core.console import explain
from datagen.core.errors import InputError
from datagen.core.wording import counted


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("data", type=Path)
@click.option("--out", type=Path, required=True, metavar="DIR", help="The folder to write.")
@click.option("--raw", is_flag=True, help="Do not scale the features to [-1, 1].")
@click.option("--force", is_flag=True, help="Replace an earlier export.")
def command(data: Path, out: Path, raw: bool, force: bool) -> None:
    """Write the 56 features of each glyph in DATA in LIBSVM's format."""
    try:
        counts = export_libsvm(data, out, scale=not raw, force=force)
    except (InputError, OSError) as error:
        click.echo(f"error: {explain(error)}", err=True)
        sys.exit(2)
    for split, count in counts.items():
        click.echo(f"{click.format_filename(out / split)}.libsvm: {counted(count, 'glyph')}")


if __name__ == "__main__":
    command()

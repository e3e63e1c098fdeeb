"""Export the cascades for OpenCV: `python -m baselines.cascade FOLDER`."""

import sys
from pathlib import Path

import click

from baselines.cascade import export_opencv
from datagen.core.console import explain
from datagen.core.errors import InputError
from datagen.core.wording import counted


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--model", type=click.Path(path_type=Path), metavar="FILE", help="From `bench train`. [the shipped one]")
def main(folder: Path, model: Path | None) -> None:
    """Write each glyph's cascade to FOLDER, as XML for OpenCV 4's CascadeClassifier."""
    try:
        click.echo(f"{folder}: wrote {counted(len(export_opencv(folder, model)), 'cascade')}")
    except (InputError, OSError) as error:
        click.echo(f"error: {explain(error)}", err=True)
        sys.exit(2)


if __name__ == "__main__":
    main()

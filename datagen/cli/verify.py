"""`datagen verify`: check a dataset's files against its manifest."""

import sys
from pathlib import Path

import click

from datagen.core.wording import counted


@click.command(short_help="Check a dataset's files against its manifest.")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def command(folder: Path) -> None:
    """Name each missing, changed or extra file, and exit 1 if there is any."""
    from datagen.dataset.file_names import datasets_in
    from datagen.dataset.reader import Dataset
    from datagen.dataset.verify import verify

    whole = True
    for path in datasets_in(folder):
        problems = verify(path)
        for problem in problems:
            click.echo(problem)
        dataset = Dataset(path)
        intact = f"{counted(len(dataset), 'sample is', 'samples are')} intact, digest {dataset.digest}"
        click.echo(f"{path}: {counted(len(problems), 'problem') if problems else intact}")
        whole = whole and not problems
    sys.exit(0 if whole else 1)

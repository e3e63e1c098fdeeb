"""`datagen publish`: write a folder that is ready to upload."""

from pathlib import Path
from typing import Any

import click


@click.command(short_help="Write a folder ready to upload to Hugging Face or Zenodo.")
@click.argument("path", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), help="A new or empty folder. [DIR-published]")
@click.option("--name", help="The dataset's title. [mashq-KIND]")
@click.option("--licence", "--license", metavar="NAME", help="Best an SPDX id, such as CC-BY-4.0. [that of the text]")
@click.option("--licence-url", "--license-url", metavar="URL", help="Where the terms of an uncommon licence are.")
@click.option("--author", "authors", metavar="NAME", multiple=True, help="Once for each author.")
@click.option("--url", help="Where the dataset will be found.")
@click.option("--date", metavar="YYYY-MM-DD", help="The day of publication.")
@click.option("--version", metavar="X.Y.Z", default="1.0.0", help="The dataset's version. [1.0.0]")
@click.option("--force", is_flag=True, help="Replace an earlier export in the same place.")
def command(path: Path, out: Path | None, **options: Any) -> None:
    """Check the dataset in DIR, then write Parquet shards, a card, Croissant metadata and checksums.

    Nothing is uploaded.
    """
    from datagen.formats.publishing.folder import publish_dataset

    folder = publish_dataset(path, out, **options)
    click.echo(f"{folder}: ready to upload; README.md is its card")

"""Define the command `datagen import`."""

import re
import time
from pathlib import Path
from typing import Any

import click

from datagen.cli._summary import print_summary
from datagen.formats import READERS
from datagen.formats.importing.options import DIRECTIONS, KINDS, POLARITIES, TEXT_ORDERS

option = click.option
_FORMAT_LIST = "\b\nFormats:\n" + "\n".join(f"  {name:<14} {summary}" for name, summary in READERS.items())


def _shape(context: click.Context, parameter: click.Parameter, value: str | None) -> tuple[int, int] | None:
    if value is None:
        return None
    match = re.fullmatch(r"(\d{1,6})\s*[xX×]\s*(\d{1,6})", value)
    if not match:
        raise click.BadParameter("give WIDTHxHEIGHT, such as 32x32")
    return int(match[1]), int(match[2])


def _classes(context: click.Context, parameter: click.Parameter, value: str | None) -> list[str] | str | None:
    if value is None or value == "alphabet":
        return value
    return [name.strip() for name in re.split("[,،]", value)]


@click.command(short_help="Make a dataset of scans, handwriting or another tool's data.", epilog=_FORMAT_LIST)
@click.argument("path", type=click.Path(path_type=Path))
@option("--out", type=click.Path(path_type=Path), required=True, metavar="DIR", help="The dataset's folder.")
@option("--format", metavar="NAME", help="Read only one of the formats below. [detected]")
@option("--kind", metavar="|".join(KINDS), help="[detected]")
@option("--encoding", metavar="NAME", help="Of the text files. [detected]")
@option("--polarity", metavar="|".join(POLARITIES), default="auto", help="Whether the ink is dark or light. [auto]")
@option("--text-order", metavar="|".join(TEXT_ORDERS), help="How the transcriptions are stored. [detected]")
@option("--direction", metavar="|".join(DIRECTIONS), help="Of lines whose file states none. [detected]")
@option("--prefer", metavar="TEXT", help="Of several truths for one image, take the one whose path holds this.")
@option("--skip-unreadable", is_flag=True, help="Name damaged files and go on, instead of stopping.")
@option("--image-column", metavar="NAME", help="A list's column of file names, or the array of images.")
@option("--text-column", metavar="NAME", help="A list's column of transcriptions.")
@option("--markdown-column", metavar="NAME", help="A Parquet file's column of pages as Markdown.")
@option("--label-column", metavar="NAME", help="The column or array of classes; in a pixel CSV also first or last.")
@option("--classes", metavar="LIST", callback=_classes, help="Names for numbered classes, in order, or `alphabet`.")
@option("--first-class", type=int, metavar="N", help="The number of the first of --classes. [0 or 1, as fits]")
@option("--shape", metavar="WxH", callback=_shape, help="Of images stored as flat rows. [square]")
@option("--transpose", is_flag=True, help="The pixels are stored column by column.")
@option("--pack", is_flag=True, help="Write tar shards instead of loose files.")
@option("--force", is_flag=True, help="Replace a different dataset in the same place.")
def command(path: Path, out: Path, **options: Any) -> None:
    """Make a dataset of the folder, zip or file at PATH. Its format is detected.

    Folders named train, validation and test are splits. Data without them is all test.
    """
    from datagen.formats.importer import import_dataset

    started = time.perf_counter()
    dataset = import_dataset(path, out, **options)
    print_summary(dataset, "imported", time.perf_counter() - started)

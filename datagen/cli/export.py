"""`datagen export`: write a dataset in another tool's format."""

from pathlib import Path
from typing import Any

import click

from datagen.core.wording import counted
from datagen.formats import WRITERS
from datagen.formats.exporter import export_dataset
from datagen.formats.exporting.options import ANSWERS, LEVELS, TEXT_ORDERS

_FORMAT_LIST = "\b\nFormats:\n" + "\n".join(f"  {name:<14} {each.summary}" for name, each in WRITERS.items())


@click.command(short_help="Write a dataset in another tool's format.", epilog=_FORMAT_LIST)
@click.argument("path", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--format", "name", metavar="NAME", required=True, help="One of the formats below.")
@click.option("--out", type=click.Path(path_type=Path), required=True, help="A new or empty folder.")
@click.option("--level", metavar="|".join(LEVELS), help="What gets a box; a paw is a sub-word.")
@click.option("--split", metavar="NAME", help="Only train, validation or test. [all]")
@click.option("--label", metavar="LABEL", help="For opencv: the glyph to find, such as beh.init.")
@click.option("--prompt", metavar="TEXT", help="For chat: the question that each image comes with.")
@click.option("--answer", metavar="|".join(ANSWERS), help="For chat: the reply. [Markdown if there is any, else text]")
@click.option("--text-order", metavar="|".join(TEXT_ORDERS), help="Of the labels of lmdb, easyocr and doctr. [visual]")
@click.option("--flat", is_flag=True, help="For page and alto: a table is one region of lines, with no cells.")
@click.option("--nested", is_flag=True, help="For page and alto: cells lie inside their table, unseen by kraken.")
@click.option("--force", is_flag=True, help="Replace an earlier export in the same place.")
def command(path: Path, name: str, out: Path, **options: Any) -> None:
    """Write the dataset in DIR, rendered or imported, loose or packed, in another tool's format."""
    count = export_dataset(path, name, out, **options)
    click.echo(f"{out}: exported {counted(count, 'sample')} as {name}")

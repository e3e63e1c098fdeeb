"""Define the command `bench align`."""

from pathlib import Path
from typing import Any

import click

from bench.cli import _options as shared
from bench.cli._options import PATH, option
from datagen.core.wording import counted


@click.command(short_help="Label scanned lines from a typed edition of them.")
@click.argument("scans", nargs=-1, required=True, type=PATH, metavar="SCANS...")
@option("--text", required=True, type=PATH, metavar="PATH", help="The edition: a text file, or a folder of them.")
@shared.entrant_options(default="crnn")
@option("--out", required=True, type=PATH, metavar="DIR", help="The folder of the dataset.")
@shared.pages_option
@option("--force", is_flag=True, help="Replace a different dataset.")
@shared.threads_option(None)
@shared.timeout_option
def command(scans: tuple[Path, ...], text: Path, out: Path, **flags: Any) -> None:
    """Find each line of some scans in a running text, and write those that are found as a dataset.

    SCANS are images of lines or pages, PDFs, and folders of them. The text needs no line breaks, and may hold far more
    than the scans. A line that is in doubt is left out.
    """
    from bench import align

    settings = {name: flags[name] for name in ("pages", "force", "threads", "timeout")}
    dataset = align(shared.take_entrant(flags), scans, text, out, **settings)
    left_out = dataset.manifest["skipped"]
    click.echo(f"{out}: labelled {len(dataset):,} of {counted(len(dataset) + sum(left_out.values()), 'line')}")
    for reason, count in left_out.items():
        click.echo(f"  left out {counted(count, 'line')} {reason.removeprefix('lines ')}")

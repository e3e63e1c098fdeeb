"""`bench read`."""

import logging
from pathlib import Path
from typing import Any

import click

from bench.cli import _options as shared
from bench.cli._options import PATH, option
from datagen import InputError
from datagen.console import show_controls

log = logging.getLogger("bench")


@click.command(short_help="Print the text of images.")
@click.argument("images", nargs=-1, required=True, type=PATH, metavar="IMAGE...")
@shared.entrant_options()
@option("--lines", is_flag=True, help="Each image is one line of text, and gives one line of output.")
@option("--draw", is_flag=True, help="Save each image, with what was found, as OUT/NAME-read.png.")
@option("--out", type=PATH, default=".", metavar="DIR", help="Where --draw saves. [.]")
@shared.threads_option(None)
@shared.timeout_option
def command(images: tuple[Path, ...], lines: bool, draw: bool, out: Path, **flags: Any) -> None:
    """Print the text of each IMAGE, in the order given."""
    from bench import read

    settings = {"lines": lines, "draw": out if draw else None, "threads": flags["threads"], "timeout": flags["timeout"]}
    failures = []
    for answer, path in zip(read(shared.take_entrant(flags), images, **settings), images, strict=True):
        click.echo(show_controls("\n".join(answer["text"].splitlines())))
        if "error" in answer:
            failures.append(f"{path}: {answer['error']}")
        if "drawn" in answer:
            log.info("wrote %s%s", answer["drawn"], "" if answer.get("lines") else ", but no boxes were found")
    if failures:
        raise InputError(failures[0] + f" ({len(failures) - 1} more failed)" * (len(failures) > 1))

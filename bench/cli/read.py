"""Define the command `bench read`."""

import logging
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from bench.cli import _options as shared
from bench.cli._options import PATH, option
from bench.reading import PRINTED_FORMATS, READ_FORMATS
from datagen import InputError
from datagen.core.console import show_controls
from datagen.core.wording import counted

log = logging.getLogger("bench")


@click.command(short_help="Print or save the text of images and PDFs.")
@click.argument("images", nargs=-1, required=True, type=PATH, metavar="FILE...")
@shared.entrant_options()
@option("--lines", is_flag=True, help="Each image is one line of text, and gives one line of output.")
@option(
    "--format",
    type=click.Choice(list(READ_FORMATS)),
    help="Save a file a page. Without --out, text and markdown are printed. [text]",
)
@option("--draw", is_flag=True, help="Save each image, with what was found, as OUT/NAME-read.png.")
@option("--out", type=PATH, default=".", metavar="DIR", help="Save a file a page, or the drawings, here. [.]")
@shared.threads_option(None)
@shared.timeout_option
def command(images: tuple[Path, ...], lines: bool, format: str | None, draw: bool, out: Path, **flags: Any) -> None:
    """Print the text of each image, PDF or multi-page TIFF, in the order given.

    A page that fails gives an empty line, and exit code 2 once the others are read. The same command resumes
    saving pages, and replaces no file.
    """
    from bench import read

    has_out = click.get_current_context().get_parameter_source("out") != ParameterSource.DEFAULT
    saves = (has_out and not draw) if format is None else (has_out or format not in PRINTED_FORMATS)
    readings = read(
        shared.take_entrant(flags),
        images,
        lines=lines,
        draw=out if draw else None,
        threads=flags["threads"],
        timeout=flags["timeout"],
        format=format or "text",
        out=out if saves else None,
    )
    failures, kept = [], 0
    for reading in readings:
        if not saves:
            click.echo(show_controls("\n".join(reading["text"].splitlines())))
        if "error" in reading:
            page = f", page {reading['page']}" if "page" in reading else ""
            failures.append(f"{reading['file']}{page}: {reading['error']}")
            if len(failures) > 1:  # the first is the command's last word
                log.warning("%s", failures[-1])
        kept += "kept" in reading
        if "written" in reading:
            log.info("wrote %s", reading["written"])
        if "drawn" in reading:
            log.info("wrote %s%s", reading["drawn"], "" if reading.get("lines") else ", but no boxes were found")
    if kept:
        log.info("kept %s that an earlier run wrote in %s", counted(kept, "page"), out)
    if failures:
        raise InputError(failures[0] + f" ({len(failures) - 1} more failed)" * (len(failures) > 1))

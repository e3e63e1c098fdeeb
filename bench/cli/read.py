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
_NAMED = 5  # files that were written, and pages of the least confidence


@click.command(short_help="Print or save the text of images, PDFs and folders of them.")
@click.argument("images", nargs=-1, required=True, type=PATH, metavar="PATH...")
@shared.entrant_options()
@shared.pages_option
@option("--lines", is_flag=True, help="Each image is one line of text, and gives one line of output.")
@option(
    "--format",
    type=click.Choice(list(READ_FORMATS)),
    help="Save a file a page, or a searchable PDF of each scan. Without --out, text and markdown are printed. [text]",
)
@option("--draw", is_flag=True, help="Save each image, with what was found, as OUT/NAME-read.png.")
@option("--out", type=PATH, default=".", metavar="DIR", help="Save the files, or the drawings, here. [.]")
@shared.threads_option(None)
@shared.timeout_option
def command(images: tuple[Path, ...], format: str | None, draw: bool, out: Path, **flags: Any) -> None:
    """Print the text of each image, PDF or multi-page TIFF, in the order given, and of those in each folder.

    A page that fails gives an empty line, and exit code 2 once the others are read. The same command resumes
    saving pages, and replaces no file that was corrected. It ends by naming the least confident pages.
    """
    from bench import read

    has_out = click.get_current_context().get_parameter_source("out") != ParameterSource.DEFAULT
    saves = (has_out and not draw) if format is None else (has_out or format not in PRINTED_FORMATS)
    settings = {name: flags.pop(name) for name in ("pages", "lines", "threads", "timeout")}
    settings |= {"format": format or "text", "draw": out if draw else None, "out": out if saves else None}
    failures, written, confidences, kept = [], [], [], 0
    for reading in read(shared.take_entrant(flags), images, **settings):
        page = reading["file"] + (f", page {reading['page']}" if "page" in reading else "")
        if not saves:
            click.echo(show_controls("\n".join(reading["text"].splitlines())))
        if "error" in reading:
            failures.append(f"{page}: {reading['error']}")
            if len(failures) > 1:  # the first is the command's last word
                log.warning("%s", failures[-1])
        kept += "kept" in reading
        if "written" in reading:
            written.append(reading["written"])
        if "drawn" in reading:
            written.append(reading["drawn"] + ("" if reading.get("lines") else ", but no boxes were found"))
        if "confidence" in reading:
            confidences.append((reading["confidence"], page))
    for name in written if len(written) <= _NAMED else [f"{len(written):,} files in {out}"]:
        log.info("wrote %s", name)
    if kept:
        log.info("kept %s that an earlier run read for %s", counted(kept, "page"), out)
    if confidences:
        log.info("the least confident, with the share of words that are likely to be right:")
        for confidence, page in sorted(confidences, key=lambda each: each[0])[:_NAMED]:
            log.info("  %3.0f%%  %s", 100 * confidence, page)
    if failures:
        raise InputError(failures[0] + f" ({len(failures) - 1} more failed)" * (len(failures) > 1))

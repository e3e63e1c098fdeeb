"""Define the command `bench adapt`."""

from pathlib import Path
from typing import Any

import click

from bench.cli import _options as shared
from bench.cli._options import PATH, option
from datagen.core.console import show_controls
from datagen.core.wording import counted

_MEASURES = {
    "transcriptions": "CER, against your transcriptions",
    "edition": "CER, against the passages that they were matched with. Lines that match are the easier ones",
    "words": "They have no truth, so this is no CER, but the share of their letters that are in no known word",
}


@click.command(short_help="Make a model for your own scans, with or without a text.")
@click.argument("scans", nargs=-1, required=True, type=PATH, metavar="SCANS...")
@option("--text", type=PATH, metavar="PATH", help="An edition of the scans, or any text in their language.")
@option("--data", type=PATH, metavar="DIR", help="Transcribed lines or pages.")
@option("--minutes", type=float, default=20, metavar="N", help="The CPU time to take. [20]")
@option("--out", required=True, type=PATH, metavar="FILE", help="The model to write.")
@option("--fonts", metavar="LIST", help="The fonts to choose among. [the bundled ones and the installed sets]")
@option("--recipe", metavar="FILE", help="Generate lines from this recipe. [one that is fitted to the scans]")
@shared.entrant_options(default="crnn")
@shared.pages_option
@option("--force", is_flag=True, help="Replace an existing model.")
@shared.seed_option
@shared.threads_option(1)
@shared.timeout_option
def command(scans: tuple[Path, ...], out: Path, **flags: Any) -> None:
    """Tune a recognizer on SCANS: images of lines or pages, PDFs, and folders of them.

    In each round it labels the lines from the text, generates others that look like them, and trains on both and on its
    surest readings. The old model is kept if the new one is no better on lines that were held out. The same command
    resumes after an interruption.
    """
    from bench import adapt

    names = ("text", "data", "minutes", "fonts", "recipe", "pages", "seed", "force", "threads", "timeout")
    adapted = adapt(scans, out, recognizer=shared.take_entrant(flags), **{name: flags[name] for name in names})
    click.echo(
        f"on {counted(adapted.held_out, 'held-out line')}: {adapted.before:.1%} before, {adapted.after:.1%} after"
    )
    click.echo(f"  {_MEASURES[adapted.truth]}.")
    outcome = "wrote the new model" if adapted.is_new else "kept the old model, since the new one is no better"
    click.echo(f"{out}: {outcome}, in {adapted.cpu_minutes:.1f} CPU minutes")
    if adapted.worth_transcribing:
        click.echo("the lines most worth transcribing, with the share of their words that are likely to be right:")
    for origin, scan, confidence in adapted.worth_transcribing:
        place = f", page {scan['page']}" * (scan["page"] > 1) + ", at x={} y={}".format(*scan["box"]) * any(
            scan["box"][:2]
        )
        click.echo(show_controls(f"  {confidence:4.0%}  {origin}{place}"))

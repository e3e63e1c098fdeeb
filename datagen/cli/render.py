"""`datagen render`."""

import re
import sys
import time
from pathlib import Path
from typing import Any

import click

from datagen.cli._summary import print_summary
from datagen.errors import InputError

option = click.option


def _shard(context: click.Context, parameter: click.Parameter, value: str | None) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", value or "0/1")
    if not match or int(match[1]) >= int(match[2]):
        raise click.BadParameter("give I/N with I from 0 to N - 1, such as 0/4")
    return int(match[1]), int(match[2])


def _range(context: click.Context, parameter: click.Parameter, value: str | None) -> list[float] | None:
    try:
        return None if value is None else [float(value.partition("-")[0]), float(value.rpartition("-")[2])]
    except ValueError:
        raise click.BadParameter("give a number or a range such as 0.8-1.5") from None


@click.command(short_help="Draw glyphs, words, lines, pages or handwriting with their truth.")
@click.argument("kinds", nargs=-1, metavar="[KIND]...")
@option("--out", type=click.Path(path_type=Path), default="data", show_default=True, help="Each kind goes to OUT/KIND.")
@option("--count", type=int, help="Samples. [100 pages; 1000 words or lines, or all of --text in each font]")
@option("--seed", type=int, help="[0]")
@option("--recipe", "recipe_file", metavar="FILE", help="Settings and effects in TOML; flags override it.")
@option("--manifest", type=click.Path(path_type=Path), help="Rebuild a dataset and check its digest.")
@option("--fonts", metavar="LIST", help="all, ids, font files and folders, comma-separated. [all]")
@option("--styles", metavar="LIST", help="Of regular, bold, slant, bold-slant. [regular]")
@option("--sizes", metavar="LIST", help="Points, such as 12-24 or 14,16. [12-72 for glyphs, else 12-24]")
@option("--dpi", type=int, help="[110 for glyphs, else 150]")
@option("--low-res", is_flag=True, default=None, help="APTI's sizes and resolution: 6-24 pt at 72 dpi.")
@option("--shaper", metavar="auto|reshaper|harfbuzz", help="[auto]")
@option("--missing", metavar="fallback|skip|error", help="For a character that a font lacks. [fallback]")
@option("--fallback", metavar="LIST", help="Fonts to try before the bundled ones.")
@option("--direction", metavar="rtl|ltr|auto", help="Base direction of lines. [rtl]")
@option("--language", metavar="TAG", help="Selects a font's local letter shapes, such as ur or fa.")
@option("--alphabet", metavar="basic|extended", help="Glyph classes. [basic: the 100 primitives]")
@option("--text", metavar="PATH|-", multiple=True, help="A file, a folder or standard input. [bundled prose]")
@option("--column", metavar="NAME", help="The column of a CSV or JSONL file. [text]")
@option("--encoding", metavar="NAME", help="The text's encoding. [detected]")
@option("--text-licence", metavar="NAME", help="The text's licence, for the manifest.")
@option("--lexicon", metavar="ar|fa|ur", help="Take the text from wordfreq's word list.")
@option("--marks", metavar="keep|strip|add", help="Vowel marks. [keep]")
@option("--mark-rate", metavar="RANGE", callback=_range, help="Share of letters that `add` marks. [0.2-1]")
@option("--boost", type=int, metavar="N", help="Of every N texts, draw the one with the rarest letter forms.")
@option("--splits", metavar="T,V,T", help="Shares of train, validation and test. [80,10,10]")
@option("--split-by", metavar="text|word", help="What no two splits share. [text]")
@option("--margin", type=int, metavar="PX", help="Paper around the text.")
@option("--height", type=int, metavar="PX", help="Scale words and lines to this height.")
@option("--max-width", type=int, metavar="PX", help="Longer lines wrap into further samples. [4096]")
@option("--word-spacing", metavar="RANGE", callback=_range, help="Times the font's space. [1]")
@option("--kashidas", type=float, metavar="P", help="Chance that a word of a line is stretched. [0]")
@option("--line-words", metavar="RANGE", callback=_range, help="Draw excerpts of this many words, not whole lines.")
@option("--writers", type=int, metavar="N", help="Simulated writers of `hand`. [60]")
@option("--layout", metavar="plain|book", help="book mixes all of the page options below. [plain]")
@option("--paper", metavar="NAME|WxH", help="a3, a4, a5, b5, letter, or millimetres. [a4]")
@option("--columns", metavar="LIST", help="1, 2 or 1,2. [1]")
@option("--align", metavar="LIST", help="Of ragged, spaces, kashida. [ragged]")
@option("--leading", metavar="RANGE", callback=_range, help="Ems from line to line. [1.7-2]")
@option("--headings", type=float, metavar="P", help="Chance that a paragraph has a heading. [0]")
@option("--footnotes", type=float, metavar="P", help="Chance that a page has footnotes. [0]")
@option("--page-numbers", type=float, metavar="P", help="Chance that a page is numbered. [0]")
@option("--degrade", metavar="PRESET", help="none, noisy, scan, photocopy, photo. [noisy for pages, else none]")
@option("--rotate", type=float, metavar="SIGMA", help="Deviation of the angle in degrees, on any preset.")
@option("--masks", is_flag=True, default=None, help="Add an image that gives each ink pixel its letter's index.")
@option("--pack", is_flag=True, help="Write tar shards instead of loose files.")
@option("--force", is_flag=True, help="Replace a different dataset in the same place.")
@option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Worker processes. [all cores]")
@option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, which must share OUT.")
@option("--shard", metavar="I/N", callback=_shard, help="Do only part I, from 0, of N; the last to end finishes.")
def command(kinds: tuple[str, ...], out: Path, recipe_file: str | None, manifest: Path | None, **flags: Any) -> None:
    """Draw datasets of each KIND: glyphs, words, lines, pages or hand. With none, glyphs and pages.

    The same command resumes an unfinished dataset, and leaves a finished one as it is.
    """
    from datagen.production.batch import open_batch
    from datagen.production.render import produce
    from datagen.production.tuning import tune_process

    how = {name: flags.pop(name) for name in ("jobs", "force", "pack", "scheduler", "shard")}
    settings = {name: value for name, value in flags.items() if value not in (None, ())}
    if not how["scheduler"]:
        tune_process()
    if manifest:
        if kinds or recipe_file:
            raise InputError("--manifest fixes the kind and the recipe: give neither beside it")
        _rebuild(manifest, out, settings, how)
        return
    started = time.perf_counter()
    for kind in open_batch(kinds, recipe_file, settings):
        dataset, drawn = produce(kind, out, **how)
        if dataset is None:
            click.echo(f"{out / kind.recipe.kind}: wrote {drawn:,} {kind.recipe.kind}; other parts have yet to end")
        elif drawn:
            print_summary(dataset, "wrote", time.perf_counter() - started)
        else:
            print_summary(dataset, "up to date, with")
        started = time.perf_counter()


def _rebuild(manifest: Path, out: Path, settings: dict[str, Any], how: dict[str, Any]) -> None:
    from datagen.production.rebuild import rebuild

    if fixed := sorted(settings.keys() - {"fonts", "fallback", "text", "encoding", "column"}):
        raise InputError(f"--manifest fixes --{fixed[0].replace('_', '-')}; only say where --fonts and --text are")
    outcome = rebuild(manifest, out, **settings, **how)
    if outcome.dataset is None:
        click.echo("this part is written; other parts have yet to end")
        return
    print_summary(outcome.dataset, "holds")
    if outcome.matches:
        click.echo("  the digest matches the manifest")
        return
    click.echo(f"the digest does not match the manifest's, {outcome.expected}")
    for difference in outcome.differences:
        click.echo(f"  {difference}")
    sys.exit(1)

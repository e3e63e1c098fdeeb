"""`datagen render`: draw a dataset, or rebuild one from its manifest."""

import re
import sys
import time
from pathlib import Path
from typing import Any

import click

from datagen.cli._settings import SettingsCommand
from datagen.cli._summary import count_samples, print_summary
from datagen.core.errors import InputError

option = click.option

_FILES = ("fonts", "fallback", "text", "markup", "template", "values", "backgrounds")


def _shard(context: click.Context, parameter: click.Parameter, value: str | None) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", value or "0/1")
    if not match or int(match[1]) >= int(match[2]):
        raise click.BadParameter("give I/N with I from 0 to N - 1, such as 0/4")
    return int(match[1]), int(match[2])


@click.command(cls=SettingsCommand, short_help="Draw glyphs, words, lines, pages or handwriting with their truth.")
@click.argument("kinds", nargs=-1, metavar="[KIND]...")
@option("--out", type=click.Path(path_type=Path), default="data", show_default=True, help="Each kind goes to OUT/KIND.")
@option("--recipe", "recipe_file", metavar="FILE", help="Settings and effects in TOML; flags override it.")
@option(
    "--manifest",
    type=click.Path(path_type=Path),
    metavar="FILE|NAME",
    help="Rebuild a dataset, or a standard one such as `pages`, and check its digest.",
)
@option("--pack", is_flag=True, help="Write tar shards instead of loose files.")
@option("--force", is_flag=True, help="Replace a different dataset in the same place.")
@option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Worker processes; all cores by default.")
@option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, which must share OUT.")
@option("--shard", metavar="I/N", callback=_shard, help="Do only part I, from 0, of N; the last to end finishes.")
def command(kinds: tuple[str, ...], out: Path, recipe_file: str | None, manifest: Path | None, **flags: Any) -> None:
    """Draw datasets of each KIND: glyphs, words, lines, pages or hand. With none, glyphs and pages.

    The same command resumes an unfinished dataset, and leaves a finished one as it is.
    """
    from datagen.generate.batch import open_batch
    from datagen.generate.render import produce
    from datagen.generate.workers.pool import tune_process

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
            name = kind.recipe.kind
            click.echo(f"{out / name}: wrote {count_samples(drawn, name)}; other parts have yet to end")
        elif drawn:
            print_summary(dataset, "wrote", time.perf_counter() - started)
        else:
            print_summary(dataset, "up to date, with")
        started = time.perf_counter()


def _rebuild(manifest: Path, out: Path, settings: dict[str, Any], how: dict[str, Any]) -> None:
    from datagen.generate.rebuild import rebuild

    if fixed := sorted(settings.keys() - {*_FILES, "encoding", "column"}):
        flag = fixed[0].replace("_", "-")
        raise InputError(f"--manifest fixes --{flag}; only say where these are: --{', --'.join(_FILES)}")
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

"""Measures an entry, or builds the page: python -m tools.leaderboard enter|build"""

import logging
from pathlib import Path
from typing import Any

import click

import bench
from bench.cli._options import PATH, entrant_options
from datagen import InputError
from datagen.core.files.atomic import write_atomic
from tools.leaderboard.entry import (
    FOLDER,
    FORMAT,
    LeaderboardEntry,
    entry_path,
    read_entries,
    require_same_data,
    write_entry,
)
from tools.leaderboard.measuring import data_of, measure
from tools.leaderboard.page import PAGE, build_page
from tools.leaderboard.sets import NEEDS, OPTIONS, SETS

log = logging.getLogger("bench")


class _Group(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except (InputError, OSError) as error:
            raise click.UsageError(str(error)) from None


@click.group(cls=_Group)
@click.option("--entries", type=PATH, default=FOLDER, metavar="DIR", help="Where the figures are kept.")
@click.option("--page", type=PATH, default=PAGE, metavar="FILE", help="[docs/leaderboard.md]")
@click.pass_context
def main(context: click.Context, entries: Path, page: Path) -> None:
    """Measure recognizers for the leaderboard, and build its page."""
    context.obj = entries, page


@main.command()
@click.pass_obj
def build(places: tuple[Path, Path]) -> None:
    """Write the page from the entries."""
    entries, page = places
    text = build_page(read_entries(entries))
    if page.exists() and page.read_text("utf-8", "replace").partition("\n")[0] != text.partition("\n")[0]:
        raise InputError(f"{page} was not written by this script")
    write_atomic(page, text.encode())
    click.echo(f"wrote {page}")


@main.command()
@entrant_options()
@click.option("--name", help="Of the entry's file. [the recognizer and its variant]")
@click.option("--title", help="Of its row, in Markdown. [the name]")
@click.option("--real", type=PATH, metavar="DIR", help="Holds the real sets. [the suite alone]")
@click.option("--set", "chosen", type=click.Choice(list(SETS)), multiple=True, help="May be repeated. [all]")
@click.option("--work", type=PATH, default="data/leaderboard", metavar="DIR", help="For the suite and the runs.")
@click.pass_context
def enter(context: click.Context, /, recognizer: str, options: dict[str, str], real: Path | None, **flags: Any) -> None:
    """Measure a recognizer, keep its figures and build the page. Its figures for other sets stay.

    An option such as fa:NAME=VALUE holds only for the sets that need fa, ur or marks.
    """
    name = flags["name"] or "-".join(filter(None, (recognizer, flags["variant"])))
    path, tasks = entry_path(context.obj[0], name), bench.describe(recognizer).tasks
    entries = read_entries(path.parent)
    entry = entries.get(name) or LeaderboardEntry(format=FORMAT, title=f"`{name}`", sets={})
    entry["title"] = flags["title"] or entry["title"]
    measured = 0
    for set_name in flags["chosen"] or [each for each, test in SETS.items() if real or test.generated]:
        test = SETS[set_name]
        entrant = bench.Entrant(recognizer, flags["variant"], _for_need(recognizer, options, test.need), flags["model"])
        try:
            if test.task not in tasks:
                raise InputError(f"it does not do the task {test.task}")
            if (data := data_of(test, real, flags["work"])) is None:
                raise InputError(f"--real has no folder {test.source}")
            entry["sets"][set_name] = figures = measure(entrant, test, data, flags["work"])
        except InputError as error:
            log.warning("%s is left out: %s", set_name, error)
            continue
        require_same_data(entries | {name: entry})
        write_entry(path, entry)
        measured += 1
        rates = (f"{scores['cer']:.1%} under {rules}" for rules, scores in figures["scores"].items())
        click.echo(f"{set_name}: CER {', '.join(rates)}")
    if not measured:
        raise InputError(f"{name} could not be measured on any set")
    context.invoke(build)


def _for_need(recognizer: str, options: dict[str, str], need: str) -> dict[str, str]:
    general = {key: value for key, value in options.items() if key.partition(":")[0] not in NEEDS or ":" not in key}
    own = {key.removeprefix(f"{need}:"): value for key, value in options.items() if key.startswith(f"{need}:")}
    return general | OPTIONS.get(recognizer, {}).get(need, {}) | own


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    main()

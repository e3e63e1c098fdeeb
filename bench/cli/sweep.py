"""`bench sweep` plots accuracy against noise, blur, angle and size."""

from typing import Any

import click

from bench.cli import _options as shared
from bench.cli._options import PATH, option
from bench.cli._summary import print_table
from datagen import InputError

_AXES = ("noise", "blur", "angle", "size")


def _levels(context: click.Context, parameter: click.Parameter, value: str | None) -> list[float] | None:
    try:
        return None if value is None else [float(part) for part in value.split(",")]
    except ValueError:
        raise click.BadParameter("give numbers parted by commas, such as 0,10,20") from None


@click.command(short_help="Plot accuracy against noise, blur, angle and size.")
@shared.entrant_options(several=True, everyone=False)
@option("--data", type=PATH, metavar="DIR", help="A rendered dataset. [the first recognizer's usual one]")
@option("--fonts", metavar="LIST", help="Where the dataset's fonts are, if not bundled.")
@option("--text", metavar="PATH", multiple=True, help="Where its text is, if not bundled.")
@option("--train", type=PATH, metavar="DIR", help="Train on this instead.")
@shared.task_option
@option("--protocol", metavar="NAME", help="As for `bench run`.")
@option("--noise", metavar="LIST", callback=_levels, help="Deviations in grey levels. [0,10,20,40,60,80]")
@option("--blur", metavar="LIST", callback=_levels, help="Deviations in pen widths. [0,0.2,0.4,0.6,0.8,1]")
@option("--angle", metavar="LIST", callback=_levels, help="Degrees, anticlockwise. [0,1,2,5,10,15]")
@option("--size", metavar="LIST", callback=_levels, help="Points. [6,8,10,14,20,28]")
@option("--count", type=click.IntRange(1), default=500, metavar="N", help="Most test samples at a level. [500]")
@shared.scoring_options
@shared.threads_option(1)
@shared.timeout_option
@option("--results", type=PATH, default="results", metavar="DIR", help="Gets a folder with the plot. [results]")
def command(recognizer: tuple[str, ...], **flags: Any) -> None:
    """Train once, then score the test samples drawn again at each level of one fault at a time.

    Giving levels for some axes leaves out the others.
    """
    from bench import Scoring, keep_sweeps, sweep
    from bench.reporting.tables import sweep_table

    names = ("data", "fonts", "text", "train", "task", "protocol", "count", "threads", "timeout")
    settings = {name: flags[name] for name in names}
    settings["levels"] = {axis: flags[axis] for axis in _AXES if flags[axis]}
    settings["scoring"] = Scoring(**shared.take_scoring(flags))
    flags["results"].mkdir(parents=True, exist_ok=True)
    sweeps = []
    for name in shared.split_names(recognizer):
        sweeps.append(sweep(shared.take_entrant(flags, name), **settings))
        settings |= {"task": sweeps[0]["task"], "data": sweeps[0]["dataset"]["path"]}
    folder = keep_sweeps(sweeps, flags["results"])
    print_table(sweep_table(sweeps))
    click.echo(f"\nwrote {folder / 'sweep.svg'}, with its figures as CSV and JSON")
    for each in sweeps:
        if all(point["failures"] == point["samples"] for point in each["points"]):
            raise InputError(f"{each['recognizer']} failed on every sample")

"""Defines the options that several subcommands share."""

import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from bench import tasks
from bench.adapters.entrant import Entrant
from datagen import InputError

option = click.option
PATH = click.Path(path_type=Path)
TASKS = click.Choice(tasks.TASKS)
Decorator = Callable[[Any], Any]


def _together(*decorators: Decorator) -> Decorator:
    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def _pairs(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in value for value in values):
        raise click.BadParameter("give NAME=VALUE")
    return {name.replace("-", "_"): value for name, _, value in (each.partition("=") for each in values)}


def entrant_options(several: bool = False, everyone: bool = True, default: str = "") -> Decorator:
    """Return a decorator that adds --recognizer, --variant, --option and --model."""
    forms = "A name from `bench list`, FILE.py, module:Class, 'cmd:PROGRAM {image}', 'serve:PROGRAM' or openai:MODEL."
    return _together(
        option(
            "--recognizer",
            **({"default": default} if default else {"required": True}),
            metavar=f"NAME[,NAME{'|all' * everyone}]" if several else "NAME",
            multiple=several,
            help=forms + f" [{default}]" * bool(default),
        ),
        option("--variant", metavar="NAME", help="A named set of the recognizer's options."),
        option("--option", "options", metavar="NAME=VALUE", multiple=True, callback=_pairs, help="May be repeated."),
        option("--model", type=PATH, metavar="FILE", help="A model from `bench train`. [the shipped one]"),
    )


def split_names(values: Iterable[str]) -> list[str]:
    """Cut lists at their commas. A name with an adapter's prefix runs to the end of its list, commas and all."""
    from bench.adapters.finding import ADAPTERS

    names: list[str] = []
    for value in values:
        listed, *adapted = re.split(f",(?={'|'.join(ADAPTERS)})", f",{value}", maxsplit=1)
        names += [value] if os.path.isfile(value) else [name.strip() for name in listed.split(",") if name.strip()]
        names += adapted
    if not names:
        raise InputError("--recognizer is empty; `bench list` shows the installed ones")
    return list(dict.fromkeys(names))


def take_entrant(flags: dict[str, Any], name: str | None = None) -> Entrant:
    """Return the recognizer and settings that the flags give."""
    return Entrant(name or flags["recognizer"], flags["variant"], flags["options"], flags["model"])


def take_scoring(flags: dict[str, Any]) -> dict[str, Any]:
    """Return the fields of `Scoring` that the flags set."""
    names = ("profile", "fold_persian", "fold_spelling", "classes")
    return {name: flags[name] for name in names if flags[name] is not None}


def threads_option(default: int | None) -> Decorator:
    """Return a decorator that adds --threads."""
    shown = f"Threads for the recognizer. [{default or 'all cores'}]"
    return option("--threads", type=click.IntRange(1, 1024), default=default, metavar="N", help=shown)


task_option = option(
    "--task",
    type=TASKS,
    help="[the recognizer's first that suits the data]",
)
pages_option = option(
    "--pages", metavar="RANGE", help="Only these pages of each PDF, TIFF or folder of images, as in 3-40 or 1,9-."
)
limit_option = option(
    "--limit", type=click.IntRange(1), metavar="N", help="Test N samples, the same for every recognizer. [all]"
)
seed_option = option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, metavar="N", help="[0]")
timeout_option = option(
    "--timeout",
    type=float,
    default=120.0,
    metavar="S",
    help="A slower answer has failed; starting may take 5 times as long. [120]",
)
scoring_options = _together(
    option("--profile", metavar="NAME", help="How texts are compared: strict, standard, letters, kitab. [standard]"),
    option("--fold-persian", is_flag=True, default=None, help="Count Persian yeh and kaf as the Arabic ones."),
    option("--fold-spelling", is_flag=True, default=None, help="Count أ إ آ ٱ as ا, ة as ه and ى as ي."),
    option("--classes", metavar="positional|letters", help="`letters` ignores the form. [positional]"),
)
output_options = _together(
    option("--json", "json_file", type=PATH, metavar="FILE", help="Also write the result here."),
    option("--results", type=PATH, default="results", metavar="DIR", help="Where predictions are kept. [results]"),
)

"""Running several recognizers, so that one that cannot run does not stop the others."""

import logging
import os
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from bench.data import open_dataset
from bench.entrant import COMMAND, Entrant, PathLike, as_entrant, suits
from bench.runner import run
from bench.session import describe, recognizers
from datagen.errors import InputError
from datagen.sample import Record

log = logging.getLogger("bench")


def split_names(values: Iterable[str]) -> list[str]:
    """Cut lists at their commas. A command runs to the end of its list, commas and all."""
    names = []
    for value in values:
        listed, marker, command = f",{value}".partition(f",{COMMAND}")
        names += [value] if os.path.isfile(value) else [name.strip() for name in listed.split(",") if name.strip()]
        names += [COMMAND + command] * bool(marker)
    if not names:
        raise InputError("--recognizer is empty; `bench list` shows the installed ones")
    return list(dict.fromkeys(names))


def run_lineup(
    entrants: Sequence[str | Entrant], data: PathLike | None = None, *, task: str | None = None, **settings: Any
) -> tuple[list[Record], list[str]]:
    """Return the results of `run` for each recognizer, and why any could not run.

    The name `all` stands for each installed recognizer, on each of its tasks that suits the data.
    """
    with nullcontext() if data is None else open_dataset(data) as dataset:
        kind = None if dataset is None else dataset.kind
    jobs: list[tuple[Entrant, str | None]] = []
    refusals = []

    def refuse(name: str, error: InputError) -> None:
        refusals.append(f"{name} did not run: {error}")
        log.warning("%s", refusals[-1])

    for entrant in map(as_entrant, entrants):
        if entrant.recognizer != "all":
            jobs.append((entrant, describe(entrant.recognizer).choose_task(task, kind)))
            continue
        for name in recognizers():
            try:
                tasks = describe(name).tasks
            except InputError as error:
                refuse(name, error)
                continue
            chosen = [each for each in tasks if (each == task if task else kind is None or suits(each, kind))]
            jobs += [(replace(entrant, recognizer=name), each) for each in chosen]
    results = []
    for entrant, chosen_task in jobs:
        log.info("%s: %s", entrant.recognizer, chosen_task)
        try:
            results.append(run(entrant, data, task=chosen_task, **settings))
        except InputError as error:
            refuse(f"{entrant.recognizer} ({chosen_task})", error)
    if not results:
        raise InputError("no recognizer could run" + ("" if refusals else ": none does that task on this data"))
    return results, refusals

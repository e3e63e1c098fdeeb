"""Runs several recognizers, so that one that cannot run does not stop the others."""

import logging
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from bench.adapters.entrant import Description, Entrant, as_entrant
from bench.adapters.finding import recognizers
from bench.datasets import open_dataset
from bench.names import PathLike
from bench.results.schema import Result
from bench.running.run import run
from bench.tasks import get_task
from bench.worker.client import TIMEOUT, Worker
from datagen import InputError

log = logging.getLogger("bench")


def run_lineup(
    entrants: Sequence[str | Entrant], data: PathLike | None = None, *, task: str | None = None, **settings: Any
) -> tuple[list[Result], list[str]]:
    """Return the results of `run` for each recognizer, and why any could not run.

    The name `all` stands for each installed recognizer, on each of its tasks that suits the data.
    """
    with nullcontext() if data is None else open_dataset(data) as dataset:
        kind = None if dataset is None else dataset.kind
    jobs: list[tuple[Entrant, str | None]] = []
    refusals = []

    def describe(name: str) -> Description:
        with Worker(name, timeout=settings.get("timeout", TIMEOUT)) as worker:
            return worker.description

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
            chosen = [x for x in tasks if (x == task if task else kind is None or get_task(x).suits(kind))]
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

"""`bench train` trains a recognizer and saves its model."""

import time
from typing import Any

import click

from bench.cli import _options as shared
from bench.cli._options import PATH, option


@click.command(short_help="Train a recognizer and save its model.")
@shared.entrant_options()
@option("--train", "--data", "data", type=PATH, metavar="DIR", help="[what it generates, or its usual dataset]")
@option("--out", type=PATH, metavar="FILE", help="[models/NAME.model]")
@option("--force", is_flag=True, help="Replace an existing model.")
@shared.task_option
@shared.seed_option
@shared.threads_option(None)
@shared.timeout_option
def command(**flags: Any) -> None:
    """Train on a dataset's train split, or on all of it if it has none. With --model, go on from that model.

    The same command resumes after an interruption, if the recognizer keeps checkpoints.
    """
    from bench import train
    from bench.results.wording import amount, duration

    started = time.perf_counter()
    settings = {name: flags[name] for name in ("data", "out", "task", "threads", "seed", "force", "timeout")}
    path = train(shared.take_entrant(flags), **settings)
    click.echo(f"{path}: wrote {amount(path.stat().st_size / 1e6)} MB in {duration(time.perf_counter() - started)}")

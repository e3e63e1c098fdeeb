"""Trains a model into a file, in such a way that an interrupted training can be resumed."""

import hashlib
import logging
import os
import shutil
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import orjson
from filelock import FileLock, Timeout

from bench.adapters.entrant import Entrant
from bench.datasets import open_dataset, select_training, training_split, usual_folder
from bench.names import PathLike, slug
from bench.running.evaluation import entrant_info
from bench.running.leakage import check_record_place, fingerprints_of, read_trained_on, write_trained_on
from bench.running.models import Models
from bench.tasks import get_task
from bench.worker.client import TIMEOUT, Worker
from bench.worker.requests import Save
from datagen import InputError
from datagen.core.wording import counted
from datagen.generate.workers.pool import usable_cores

log = logging.getLogger("bench")


def train(
    recognizer: str | Entrant,
    data: PathLike | None = None,
    *,
    out: PathLike | None = None,
    task: str | None = None,
    threads: int | None = None,
    seed: int = 0,
    force: bool = False,
    timeout: float = TIMEOUT,
) -> Path:
    """Train on `data`, or on what the recognizer generates, or on its usual dataset. Return the model's path."""
    with Worker(recognizer, threads or usable_cores(), timeout) as worker, ExitStack() as stack:
        about, entrant = worker.description, worker.entrant
        if not (about.fits and about.saves):
            raise InputError(f"{about.name} cannot be trained into a file: that needs `fit` and `save`")
        path = Path(out or Path("models", f"{slug(entrant.recognizer, entrant.variant)}.model"))
        if path.is_dir():
            raise InputError(f"--out {path} is a folder: name the model's file")
        if path.exists() and not force:
            raise InputError(f"{path} exists: give another --out, or --force to replace it")
        check_record_place(path)
        dataset = None if data is None else stack.enter_context(open_dataset(data))
        task = about.choose_task(task, None if dataset is None else dataset.kind)
        models = Models(worker, task, seed)
        if dataset is None and task not in about.generates:
            dataset = stack.enter_context(open_dataset(usual_folder(about.datasets[task])))
        rows = []
        if dataset is not None:
            rows = select_training(dataset, training_split(dataset), get_task(task), data or dataset.path)
            if "train" not in dataset.counts:
                log.info("%s has no train split, so all of it is used, and none is left to test on", data)
            log.info("%s: training on %s", about.name, counted(len(rows), "sample"))
        trained_on = set() if dataset is None else fingerprints_of(dataset, rows)
        if entrant.model is not None:
            trained_on |= read_trained_on(Path(entrant.model)) or set()

        job = [entrant_info(entrant), task, seed, None if dataset is None else dataset.digest]
        key = hashlib.sha256(orjson.dumps(job, option=orjson.OPT_SORT_KEYS)).hexdigest()[:16]
        work = path.absolute().with_name(f"{path.name}.checkpoints") / key
        checkpoints = work / "state"
        checkpoints.mkdir(parents=True, exist_ok=True)
        try:
            stack.enter_context(FileLock(work / "lock", timeout=0))
        except Timeout:
            raise InputError(f"another process is training {path}") from None
        if any(checkpoints.iterdir()):
            log.info("resuming from %s", checkpoints)
        try:
            models.train(dataset, rows, checkpoints)
            partial = Path(tempfile.mkdtemp(dir=work), path.name)
            worker.call(Save(partial))
            write_trained_on(trained_on, partial, path, about.saves_npz)
            os.replace(partial, path)
            shutil.rmtree(checkpoints, ignore_errors=True)
        finally:
            if not (checkpoints.is_dir() and any(checkpoints.iterdir())):
                shutil.rmtree(work)
                with suppress(OSError):  # it may hold another job's
                    work.parent.rmdir()
        return path

"""Opening the data of a run, and reading the truth that its task needs."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bench.names import PathLike
from bench.tasks.task import Task
from datagen import Dataset, InputError
from datagen.recognizer import UsualData
from datagen.script.joining import FORMS
from datagen.store.layout import MANIFEST
from datagen.truth import Truth

log = logging.getLogger("bench")


def usual_folder(usual: UsualData) -> Path:
    """Return the dataset's folder, after rendering it if it is absent or unfinished."""
    out = Path("data", usual.name)
    if not (out / usual.kind / MANIFEST).is_file():
        from datagen import Recipe, render

        log.info("%s is absent, so it is rendered first", out / usual.kind)
        render(Recipe(kind=usual.kind, **usual.settings), out)
    return out / usual.kind


@contextmanager
def open_dataset(path: PathLike) -> Iterator[Dataset]:
    if (Path(path) / MANIFEST).is_file():  # saves importing the readers of foreign formats
        yield Dataset(path)
        return
    from datagen import open_data

    with open_data(path) as dataset:
        yield dataset


def read_rows(dataset: Dataset, splits: Iterable[str], boxes: bool) -> list[Truth]:
    """Return the splits' records, each with its `row` in its split. Without `boxes` they take far less memory."""
    rows = []
    for split in splits:
        for number, record in enumerate(dataset.records(split)):
            record["row"] = number
            if not boxes:
                record.pop("lines", None)
            rows.append(record)
    return rows


def read_test_rows(dataset: Dataset, task: Task[Any]) -> list[Truth]:
    rows = read_rows(dataset, ["test"], task.needs_boxes)
    if not rows:
        raise InputError(f"{dataset.path.name} has no test samples; it has only {', '.join(dataset.counts)}")
    check_truth(rows, task, "the data")
    return rows


def read_training_rows(dataset: Dataset, split: str, task: Task[Any]) -> list[Truth]:
    rows = read_rows(dataset, [split], boxes=False)  # the recognizer reads its own
    if not task.needs_boxes:
        check_truth(rows, task, "the training data")
    return rows


def training_split(dataset: Dataset) -> str:
    """Data with no splits is all test, and is all there is to train on when the user says so."""
    return "train" if "train" in dataset.counts else next(iter(dataset.counts), "train")


def check_truth(rows: Sequence[Truth], task: Task[Any], name: str) -> None:
    if not task.has_truth(rows):
        raise InputError(f"the task {task.name} needs {task.needs} for each sample, which {name} does not have")


def form_of(row: Truth) -> str | None:
    form = str(row.get("label")).rpartition(".")[2]
    return form if form in FORMS else None

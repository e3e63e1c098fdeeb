"""The data of a run: a recognizer's usual dataset or the user's, and the truth that it must hold."""

import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bench.answers import printable
from bench.entrant import PathLike
from datagen.errors import InputError
from datagen.recognizer import UsualData
from datagen.sample import Record
from datagen.script.joining import FORMS
from datagen.store.layout import MANIFEST
from datagen.store.reader import Dataset

_NEEDS = {"classify": "a label", "read": "a text", "detect": "letter boxes", "segment": "line boxes"}

log = logging.getLogger("bench")


def usual_folder(usual: UsualData) -> Path:
    """Return the dataset's folder, after rendering it if it is absent or unfinished."""
    out = Path("data", usual.name)
    if not (out / usual.kind / MANIFEST).is_file():
        from datagen import Recipe
        from datagen.production.render import render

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


def identify(dataset: Dataset, path: PathLike) -> Record:
    place = printable(os.path.abspath(path))
    return {"name": Path(place).name, "digest": dataset.digest, "kind": dataset.kind, "path": place}


def read_rows(dataset: Dataset, splits: Iterable[str], task: str) -> list[Record]:
    """Return the splits' records, each with its `row` and without the boxes that the task has no use for."""
    rows = []
    for split in splits:
        for number, record in enumerate(dataset.records(split)):
            record["row"] = number
            if task in ("classify", "read"):
                record.pop("lines", None)
            rows.append(record)
    return rows


def read_test_rows(dataset: Dataset, task: str) -> list[Record]:
    rows = read_rows(dataset, ["test"], task)
    if not rows:
        raise InputError(f"{dataset.path.name} has no test samples; it has only {', '.join(dataset.counts)}")
    check_truth(rows, task, "the data")
    return rows


def read_training_rows(dataset: Dataset, split: str, task: str) -> list[Record]:
    rows = read_rows(dataset, [split], "read")  # the recognizer reads its own boxes
    if task in ("classify", "read"):
        check_truth(rows, task, "the training data")
    return rows


def training_split(dataset: Dataset) -> str:
    """Data with no splits is all test, and is all there is to train on when the user says so."""
    return "train" if "train" in dataset.counts else next(iter(dataset.counts), "train")


def check_truth(rows: list[Record], task: str, name: str) -> None:
    if task in ("classify", "read"):
        field = "label" if task == "classify" else "text"
        enough = all(isinstance(row.get(field), str) for row in rows)
    else:
        field = "letters" if task == "detect" else "box"
        enough = any(line.get(field) for row in rows for line in row.get("lines") or ())
        enough = enough or (task == "detect" and all("box" in row and "label" in row for row in rows))
    if not enough:
        raise InputError(f"the task {task} needs {_NEEDS[task]} for each sample, which {name} does not have")


def form_of(record: Record) -> str | None:
    form = str(record.get("label")).rpartition(".")[2]
    return form if form in FORMS else None

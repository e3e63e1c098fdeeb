"""Reading another program's predictions, and finding the sample that each is about."""

import logging
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from bench.tasks import TASKS, get_task
from bench.tasks.answers import Answer, Value
from bench.tasks.task import Task
from datagen import InputError
from datagen.decoding import decode_lines
from datagen.tables import csv_rows, jsonl_rows
from datagen.truth import Truth

Prediction = Mapping[str, object]  # a row of another program's file, unchecked

_KEYS = ("id", "file_name", "image", "file", "path")

log = logging.getLogger("bench")


def read_predictions(path: Path, encoding: str | None = None) -> list[Prediction]:
    """Read JSONL, a CSV or TSV table, or a folder with a text file for each image."""
    if path.is_dir():
        files = (file for file in sorted(path.rglob("*.txt")) if not file.name.endswith(".gt.txt"))
        rows: list[Prediction] = [
            {"id": file.relative_to(path).as_posix().removesuffix(".txt"), "prediction": _text(file, encoding)}
            for file in files
            if not file.name.startswith(".")
        ]
    elif not path.exists():
        raise InputError(f"there are no predictions at {path}")
    else:
        with path.open("rb") as file:
            rows = list(_rows(decode_lines(file, str(path), encoding), path))
    if not rows:
        raise InputError(f"{path} holds no predictions")
    return rows


def _text(path: Path, encoding: str | None) -> str:
    with path.open("rb") as file:
        return "".join(decode_lines(file, str(path), encoding)).strip()


def _rows(lines: Iterator[str], path: Path) -> Iterator[Prediction]:
    if path.suffix.lower() not in (".csv", ".tsv"):
        yield from jsonl_rows(lines, str(path))
        return
    header, rows = csv_rows(lines, str(path), _KEYS)
    yield from (dict(zip(header, row, strict=False)) for row in rows)


def tasks_of(predictions: list[Prediction]) -> list[Task[Any]]:
    """Return the tasks that the predictions have a field for."""
    fields = {name for prediction in predictions for name in prediction}
    return [x for x in map(get_task, TASKS) if x.field in fields or (x.answers_in_text and "prediction" in fields)]


def _clean(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip().replace("\\", "/"))


def _endings(name: str) -> Iterator[str]:
    """Yield a path, then the same without its first folder, and so on."""
    parts = PurePosixPath(_clean(name)).parts
    return ("/".join(parts[start:]) for start in range(len(parts)))


def _index(rows: list[Truth]) -> dict[str, set[int]]:
    index = defaultdict(set)
    for number, row in enumerate(rows):
        for ending in _endings(row.get("origin") or row["file_name"]):
            for name in (ending, ending.rpartition(".")[0]):
                index[name].add(number)
    index.pop("", None)
    return {**index, **{row["id"]: {number} for number, row in enumerate(rows)}}


def match_predictions(
    predictions: list[Prediction], rows: list[Truth], task: Task[Value], path: Path
) -> list[Answer[Value]]:
    """Return an answer for each row. A row without a prediction has failed."""
    index = _index(rows)
    answers: dict[int, Answer[Value]] = {}
    strays = []
    for prediction in predictions:
        key = next((str(prediction[name]) for name in _KEYS if name in prediction), None)
        if key is None:
            raise InputError(f"{path}: each prediction needs an `id`, which may be the image's path")
        numbers = next((index[ending] for ending in _endings(key) if ending in index), None)
        if numbers is None:
            strays.append(key)
            continue
        if len(numbers) > 1:
            first = rows[min(numbers)]
            raise InputError(f"{path}: {key!r} fits several samples; give a whole path or an id, such as {first['id']}")
        if (number := min(numbers)) in answers:
            raise InputError(f"{path} has two predictions for {key!r}")
        given = prediction.get(task.field, prediction.get("prediction"))
        error = prediction.get("error")
        answers[number] = task.failure(str(error)) if error else task.accept(given)
    if not answers:
        raise InputError(f"no id in {path} is a test sample's: it has {strays[0]!r}, and the data {rows[0]['id']!r}")
    if strays:
        log.warning("%s predictions, such as %r, are of no test sample, and are left out", len(strays), strays[0])
    return [answers.get(number) or task.failure("no prediction") for number in range(len(rows))]

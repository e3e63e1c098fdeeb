"""Scoring without running: a kept run under other rules, or another program's predictions."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from bench.answers import FIELDS, printable
from bench.data import check_truth, identify, open_dataset, read_rows, read_test_rows
from bench.entrant import PathLike, suits
from bench.predictions import match_predictions, read_predictions, tasks_of
from bench.result_file import read_results
from bench.results import PREDICTIONS, RESULT, keep_result, make_result
from bench.scoring import Scoring
from datagen.errors import InputError
from datagen.sample import Record

_HEAD = (
    *("recognizer", "variant", "options", "model", "task", "protocol", "known_form", "seed"),
    *("dataset", "train", "leakage", "published", "timing", "machine"),
)


def score(
    predictions: PathLike,
    data: PathLike | None = None,
    *,
    task: str | None = None,
    name: str | None = None,
    encoding: str | None = None,
    results: PathLike | None = "results",
    **rules: Any,
) -> Record:
    """Return the result of a predictions file on `data`, or of a kept run again.

    `rules` are fields of `Scoring`. Those not given stay as they were in the run.
    """
    path, earlier = _locate(Path(predictions))
    if earlier and task not in (None, earlier["task"]):
        raise InputError(f"{predictions} is a run of the task {earlier['task']}, not {task}")
    scoring = replace(Scoring(**earlier["scoring"]) if earlier else Scoring(), **rules)
    given = read_predictions(path, encoding)
    if data is None:
        data = earlier["dataset"]["path"] if earlier else None
        if data is None or not Path(data).exists():
            raise InputError(f"give --data: {f'{data} is gone' if data else 'the dataset that the predictions are of'}")
    with open_dataset(data) as dataset:
        if earlier:
            if dataset.digest != earlier["dataset"]["digest"]:
                raise InputError(f"{data} is not the dataset of that run: its digest differs")
            head: Record = {key: earlier.get(key) for key in _HEAD}
            # A protocol may have tested on any part of the data.
            tested = {prediction.get("id") for prediction in given}
            rows = [row for row in read_rows(dataset, sorted(dataset.counts), head["task"]) if row["id"] in tested]
            if len(rows) != earlier["samples"]:
                raise InputError(f"{path} has {len(rows):,} of the run's {earlier['samples']:,} predictions")
            check_truth(rows, head["task"], "the data")
        else:
            task = _choose_task(task, tasks_of(given), dataset.kind, path)
            head = {"recognizer": printable(path.absolute().stem), "task": task, "protocol": "predictions"}
            head |= {"timing": {}, "machine": {}}
            rows = read_test_rows(dataset, task)
        head |= {"recognizer": printable(name or head["recognizer"]), "dataset": identify(dataset, data)}
        answers = match_predictions(given, rows, head["task"], path)
        result = make_result(head, rows, answers, scoring)
        if results is not None:
            keep_result(result, Path(results), dataset, rows, answers)
        return result


def _locate(path: Path) -> tuple[Path, Record | None]:
    """Return the file of predictions, and the result of the run that kept it, if one did."""
    if path.name == PREDICTIONS and path.with_name(RESULT).is_file():
        path = path.parent
    if not ((path / RESULT).is_file() or (path.suffix == ".json" and path.is_file())):
        return path, None
    try:
        earlier, *others = read_results(path)
    except InputError as error:
        raise InputError(f"{error}. Predictions go in a .jsonl, .csv or .tsv file") from None
    if others or not earlier["folder"]:
        raise InputError(f"{path} is not one kept run: name a folder under results/")
    return Path(earlier["folder"], PREDICTIONS), earlier


def _choose_task(task: str | None, possible: list[str], kind: str, path: Path) -> str:
    if task is not None and task not in FIELDS:
        raise InputError(f"there is no task {task!r}: choose from {', '.join(FIELDS)}")
    if not possible or task not in (None, *possible):
        wanted = FIELDS[task] if task else "text`, `label`, `detections` or `lines"
        raise InputError(f"{path}: the predictions have no field `{wanted}`")
    return task or next((each for each in possible if suits(each, kind)), possible[0])

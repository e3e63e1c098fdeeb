"""Scoring without running: a kept run under other rules, or another program's predictions."""

from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from bench.datasets import check_truth, open_dataset, read_rows, read_test_rows
from bench.metrics.scoring import Scoring
from bench.names import PathLike, printable
from bench.results.loading import read_results
from bench.results.predictions import match_predictions, read_predictions, tasks_of
from bench.results.schema import PREDICTIONS, RESULT, Result, RunInfo
from bench.results.writing import dataset_info, keep_result, make_result
from bench.tasks import TASKS, get_task
from bench.tasks.task import Task
from datagen import InputError

_RUN_FIELDS = (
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
) -> Result:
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
            chosen = get_task(earlier["task"])
            info = cast(RunInfo, {key: earlier.get(key) for key in _RUN_FIELDS})
            info["dataset"] = dataset_info(dataset, data)
            # A protocol may have tested on any part of the data.
            tested = {prediction.get("id") for prediction in given}
            rows = [x for x in read_rows(dataset, sorted(dataset.counts), chosen.needs_boxes) if x["id"] in tested]
            if len(rows) != earlier["samples"]:
                raise InputError(f"{path} has {len(rows):,} of the run's {earlier['samples']:,} predictions")
            check_truth(rows, chosen, "the data")
        else:
            chosen = _choose_task(task, tasks_of(given), dataset.kind, path)
            info = {
                "recognizer": path.absolute().stem,
                "task": chosen.name,
                "protocol": "predictions",
                "timing": {},
                "machine": {},
                "dataset": dataset_info(dataset, data),
            }
            rows = read_test_rows(dataset, chosen)
        info["recognizer"] = printable(name or info["recognizer"])
        answers = match_predictions(given, rows, chosen, path)
        result = make_result(info, rows, answers, scoring)
        if results is not None:
            keep_result(result, Path(results), dataset, rows, answers)
        return result


def _locate(path: Path) -> tuple[Path, Result | None]:
    """Return the file of predictions, and the result of the run that kept it, if one did."""
    if path.name == PREDICTIONS and path.with_name(RESULT).is_file():
        path = path.parent
    if not ((path / RESULT).is_file() or (path.suffix == ".json" and path.is_file())):
        return path, None
    try:
        earlier, *others = read_results(path)
    except InputError as error:
        raise InputError(f"{error}. Predictions go in a .jsonl, .csv or .tsv file") from None
    if others or not (folder := earlier["folder"]):
        raise InputError(f"{path} is not one kept run: name a folder under results/")
    return Path(folder, PREDICTIONS), earlier


def _choose_task(name: str | None, possible: list[Task[Any]], kind: str, path: Path) -> Task[Any]:
    task = None if name is None else get_task(name)
    if not possible or task not in (None, *possible):
        wanted = [task] if task else map(get_task, TASKS)
        raise InputError(f"{path}: the predictions have no field {' or '.join(f'`{x.field}`' for x in wanted)}")
    return task or next((each for each in possible if each.suits(kind)), possible[0])

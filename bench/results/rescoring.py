"""Scores without running a recognizer: another program's predictions, or a kept run under other rules."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from bench.datasets import Selection, Subset, open_dataset, select_test, subset_of
from bench.metrics.scoring import Scoring
from bench.names import PathLike, printable
from bench.results.columns import choose_column, refuse_copy_of_truth
from bench.results.identity import dataset_info, is_dataset_of
from bench.results.loading import read_results
from bench.results.matching import match_predictions
from bench.results.predictions import Prediction, columns_of, read_predictions, tasks_of
from bench.results.schema import PREDICTIONS, RESULT, Result, RunInfo, corrections_since
from bench.results.writing import Scored, keep_result, score_run
from bench.tasks import TASKS, get_task
from bench.tasks.answers import Answer
from bench.tasks.task import Task
from datagen import Dataset, InputError
from datagen.core.truth import Truth
from datagen.core.wording import counted
from datagen.dataset.file_names import MANIFEST

_RUN_FIELDS = (
    *("recognizer", "variant", "options", "model", "task", "protocol", "known_form", "seed"),
    *("dataset", "train", "leakage", "published", "timing", "machine"),
)
_OCCASIONAL_RUN_FIELDS = ("limit", "limit_seed", "stands_in", "resumed")


def score(
    predictions: PathLike,
    data: PathLike | None = None,
    *,
    task: str | None = None,
    name: str | None = None,
    encoding: str | None = None,
    results: PathLike | None = "results",
    limit: int | None = None,
    seed: int | None = None,
    column: str | None = None,
    **rules: Any,
) -> Result:
    """Return the result of a predictions file on `data`, or of a kept run again.

    `column` is the one that holds a table's predictions, if its name does not say so.
    `rules` are fields of `Scoring`. Those not given stay as they were in the run. `limit` scores only the subset that
    a run with that `limit` and `seed` tests; the seed is the kept run's unless it is given.
    """
    path = Path(predictions)
    if seed is not None and limit is None:
        raise InputError("--seed chooses the subset of --limit: give that too")
    if earlier := _kept_run(path):
        if task not in (None, earlier["task"]):
            raise InputError(f"{predictions} is a run of the task {earlier['task']}, not {task}")
        scoring = replace(Scoring(**earlier["scoring"]), **rules)
        opened = _score_kept_run(earlier, [data or earlier["dataset"]["path"]], scoring, _subset(earlier, limit, seed))
    else:
        opened = _score_predictions(path, data, task, Scoring(**rules), column, encoding, limit, seed or 0)
    with opened as scored:
        scored.result["recognizer"] = printable(name or scored.result["recognizer"])
        if results is not None:
            keep_result(scored, Path(results))
        return scored.result


@contextmanager
def rescored(earlier: Result, other_place: str | None = None) -> Iterator[Scored]:
    """Score the same run by the present rules, on its data where it was or at `other_place`. Nothing is written."""
    places = list(dict.fromkeys((earlier["dataset"].get("path"), other_place)))
    with _score_kept_run(earlier, places, Scoring(**earlier["scoring"])) as scored:
        scored.result["created"], scored.result["folder"] = earlier["created"], earlier["folder"]
        yield scored


def _subset(earlier: Result, limit: int | None, seed: int | None) -> Subset | None:
    """Return the subset to score. A run on a subset has only the answers of smaller ones by the same seed."""
    own_seed = earlier.get("limit_seed", earlier.get("seed") or 0)
    if "limit" in earlier and limit is not None and (limit > earlier["limit"] or seed not in (None, own_seed)):
        raise InputError(f"the run has only the answers of --limit {earlier['limit']} --seed {own_seed}")
    return subset_of(earlier["samples"], limit, own_seed if seed is None else seed)


def _apply_subset(info: RunInfo, test: Selection, subset: Subset | None) -> Selection:
    """Return the subset of the test samples, and record it in `info`."""
    if subset is None:
        return test
    info["limit"], info["limit_seed"] = subset
    ids = subset.choose(test.rows)
    return test._replace(rows=[row for row in test.rows if row["id"] in ids])


def _kept_run(path: Path) -> Result | None:
    if path.name == PREDICTIONS and path.with_name(RESULT).is_file():
        path = path.parent
    if not ((path / RESULT).is_file() or (path.suffix == ".json" and path.is_file())):
        return None
    try:
        earlier, *others = read_results(path)
    except InputError as error:
        raise InputError(f"{error}. Predictions go in a .jsonl, .csv or .tsv file") from None
    if others or not earlier["folder"]:
        raise InputError(f"{path} is not one kept run: name a folder under results/")
    return earlier


@contextmanager
def _score_predictions(
    path: Path,
    data: PathLike | None,
    task_name: str | None,
    scoring: Scoring,
    column: str | None,
    encoding: str | None,
    limit: int | None,
    seed: int,
) -> Iterator[Scored]:
    given = read_predictions(path, encoding)
    if data is None:
        raise InputError("give --data: the dataset that the predictions are of")
    if not Path(data).exists():
        raise InputError(f"there is no file or folder at {data}")
    with open_dataset(data, needs_images=False) as dataset:
        task = _choose_task(task_name, tasks_of(given, column), dataset, path)
        info: RunInfo = {
            "recognizer": path.absolute().stem,
            "task": task.name,
            "protocol": "predictions",
            "timing": {},
            "machine": {},
            "dataset": dataset_info(dataset, data),
        }
        test = select_test(dataset, task, data)
        found = match_predictions(given, dataset, test.rows, path, markdown_first=task.field == "markdown")
        by_id = {row["id"]: each for row, each in zip(test.rows, found, strict=True)}
        test = _apply_subset(info, test, subset_of(len(test.rows), limit, seed))
        matched = [by_id[row["id"]] for row in test.rows]
        chosen = choose_column(columns_of(given), task, column, path)
        pairs = [(each, row) for each, row in zip(matched, test.rows, strict=True) if each]
        if column is None:
            refuse_copy_of_truth([(each.fields, row) for each, row in pairs], chosen, task, path)
        if not (Path(data) / MANIFEST).is_file():
            _refuse_truth_files(pairs, task, path, Path(data), chosen, encoding)
        yield score_run(info, dataset, test, _answers(matched, task, chosen, encoding), scoring)


@contextmanager
def _score_kept_run(
    earlier: Result, places: Sequence[PathLike | None], scoring: Scoring, subset: Subset | None = None
) -> Iterator[Scored]:
    task, path = get_task(earlier["task"]), _kept_predictions(earlier)
    given = {each.name: each for each in read_predictions(path)}
    with _open_data_of(earlier, places, given) as (dataset, place):
        test = select_test(dataset, task, place, given)
        if (count := len(test.rows) + sum(test.left_out.values())) != earlier["samples"]:
            raise InputError(f"{path} has {count:,} of the run's {counted(earlier['samples'], 'prediction')}")
        test = test._replace(left_out=dict(Counter(test.left_out) + Counter(earlier.get("left_out"))))
        keys = (*_RUN_FIELDS, *(key for key in _OCCASIONAL_RUN_FIELDS if key in earlier))
        info = cast(RunInfo, {key: earlier.get(key) for key in keys})
        info["dataset"] = dataset_info(dataset, place)
        test = _apply_subset(info, test, subset)
        yield score_run(
            info, dataset, test, _answers([given[row["id"]] for row in test.rows], task, task.field, None), scoring
        )


def _kept_predictions(earlier: Result) -> Path:
    if not (folder := earlier.get("folder")):
        raise InputError("the run's predictions were not kept")
    if not (Path(folder, PREDICTIONS).is_file() and Path(folder, RESULT).is_file()):
        raise InputError(f"the run's predictions are gone from {folder}")
    if read_results(folder)[0]["created"] != earlier["created"]:
        raise InputError(f"the run's predictions are gone: {folder} holds another run")
    return Path(folder, PREDICTIONS)


@contextmanager
def _open_data_of(
    earlier: Result, places: Sequence[PathLike | None], ids: Container[str]
) -> Iterator[tuple[Dataset, PathLike]]:
    present = [place for place in places if place is not None and Path(place).exists()]
    if not present:
        raise InputError(f"the run's dataset is gone from {places[0]}: `bench score --data` names its new place")
    for place in present:
        with open_dataset(place, needs_images=False) as dataset:
            if is_dataset_of(dataset, earlier["dataset"]) or _has_texts_of(earlier, dataset, ids):
                yield dataset, place
                return
            imported = "source" in dataset.manifest
    cause = ". Its files have changed, or a correction has changed how they are imported" * imported
    raise InputError(f"{present[-1]} is not the dataset of that run: its digest differs{cause}")


def _has_texts_of(earlier: Result, dataset: Dataset, ids: Container[str]) -> bool:
    """Recognise an older result's scans by their ids and the length of each text: its import made other records."""
    paired, scoring = earlier["paired"], Scoring(**earlier["scoring"])
    if not corrections_since(earlier) or "source" not in dataset.manifest or earlier["task"] != "read" or not paired:
        return False
    rows = [row for split in sorted(dataset.counts) for row in dataset.records(split) if row["id"] in ids]
    lengths = [len(scoring.text(row.get("text", ""))) for row in rows]
    return paired["counts"].get("cer", [])[1:] == [lengths]


def _answers(
    predictions: Sequence[Prediction | None], task: Task[Any], column: str, encoding: str | None
) -> list[Answer[Any]]:
    return [task.failure("no prediction") if x is None else x.answer(task, column, encoding) for x in predictions]


def _refuse_truth_files(
    pairs: Sequence[tuple[Prediction, Truth]],
    task: Task[Any],
    path: Path,
    data: Path,
    column: str,
    encoding: str | None,
) -> None:
    """Refuse predictions that are the files which the truth was just read from, since they would score perfectly."""
    folder = (data if data.is_dir() else data.parent).resolve()

    def is_truth(prediction: Prediction, row: Truth) -> bool:
        file, origin = (prediction.file or path).resolve(), (folder / row.get("origin", "")).resolve()
        if file == origin and prediction.file:
            return True
        if file.name.lower().endswith(".pred.txt") or (prediction.file and file.parent != origin.parent):
            return False
        # A list beside data that is one file is not read as truth.
        is_in_data = file == data.resolve() or (data.is_dir() and file.is_relative_to(folder))
        if not is_in_data or column != task.field:
            return False
        return str(prediction.answer(task, column, encoding).value).split() == str(row.get(task.field)).split()

    if pairs and all(is_truth(*pair) for pair in pairs):
        raise InputError(
            f"{pairs[0][0].file or path} holds the truth of {data}, and not a prediction. "
            "Keep the predictions outside the data's folder, or call them NAME.pred.txt"
        )


def _choose_task(name: str | None, possible: list[Task[Any]], dataset: Dataset, path: Path) -> Task[Any]:
    task = None if name is None else get_task(name)
    if not possible or task not in (None, *possible):
        wanted = [task] if task else map(get_task, TASKS)
        fields = " or ".join(f"`{each.field}`" for each in wanted)
        raise InputError(f"{path}: the predictions have no field {fields}. Name theirs with --column")
    suited = [each for each in possible if each.suits(dataset.kind)] or possible
    if task is None and suited[0].field == "markdown" and not any(map(suited[0].has_truth, dataset.records())):
        return suited[:2][-1]  # Markdown files of pages that have only their text are read
    return task or suited[0]

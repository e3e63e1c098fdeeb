"""Opens the data of a run, and selects the records that its task can train or be tested on."""

import hashlib
import logging
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from bench.names import PathLike
from bench.tasks.task import Task
from datagen import Dataset, InputError
from datagen.arabic.joining import FORMS
from datagen.core.truth import Truth, has_all_letters, is_partly_transcribed
from datagen.core.wording import counted
from datagen.dataset.file_names import MANIFEST
from datagen.recognizer import UsualData

_PARTLY_TRANSCRIBED = "only partly transcribed"

log = logging.getLogger("bench")


class Selection(NamedTuple):
    """The records that a task can use, each with its `row` in its split, and counts of the others by reason."""

    rows: list[Truth]
    left_out: dict[str, int]


def usual_folder(usual: UsualData) -> Path:
    """Return the dataset's folder, after rendering it if it is absent or unfinished."""
    out = Path("data", usual.name)
    if (out / usual.kind / MANIFEST).is_file():
        log.info("using %s, as no --data is given", out / usual.kind)
    else:
        from datagen import Recipe, render

        log.info("%s is absent, so it is rendered first", out / usual.kind)
        render(Recipe(kind=usual.kind, **usual.settings), out)
    return out / usual.kind


@contextmanager
def open_dataset(path: PathLike, needs_images: bool = True) -> Iterator[Dataset]:
    """Open a stored dataset, or import foreign data into a temporary one that lasts for the block."""
    if (Path(path) / MANIFEST).is_file():  # saves importing the readers of foreign formats
        yield Dataset(path)
        return
    from datagen.formats.importer import open_data, open_truth

    with ExitStack() as stack:
        try:
            dataset = stack.enter_context(open_data(path))
        except InputError:
            if needs_images:
                raise
            # Only now, so that data with a few images missing has the same samples here as in a run.
            dataset = stack.enter_context(open_truth(path))
        yield dataset


def select_test(dataset: Dataset, task: Task[Any], name: object, ids: Container[str] | None = None) -> Selection:
    """Return the test split's usable records, or those with these `ids`, since a protocol may test on any split.

    `name` is the data as the user gave it, for messages.
    """
    split = "train" if _is_all_called_train(dataset) else "test"
    if ids is None and split == "train":
        log.warning("%s has only a train split, as Hugging Face calls data without splits: it is tested", name)
    elif ids is None and "test" not in dataset.counts:
        raise InputError(f"{name} has no test samples; it has only {', '.join(dataset.counts)}")
    splits = [split] if ids is None else sorted(dataset.counts)
    records = (record for record in _numbered(dataset, splits) if ids is None or record["id"] in ids)
    return _select(records, task, "test", name)


def select_training(dataset: Dataset, split: str, task: Task[Any], name: object) -> list[Truth]:
    """Return a split's records that the task can be trained on."""
    return _select(_numbered(dataset, [split]), task, "training", name).rows


def has_train_split(dataset: Dataset) -> bool:
    """Return whether it has samples to train on besides those that are tested."""
    return "train" in dataset.counts and not _is_all_called_train(dataset)


def _is_all_called_train(dataset: Dataset) -> bool:
    return list(dataset.counts) == ["train"] and dataset.manifest.get("source", {}).get("formats") == ["parquet"]


def training_split(dataset: Dataset) -> str:
    """Return the name of the split to train on: `train`, or the only one of data that has no splits."""
    return "train" if "train" in dataset.counts else next(iter(dataset.counts), "train")


def form_of(row: Truth) -> str | None:
    """Return the form in a record's label, such as `init`, or None."""
    form = str(row.get("label")).rpartition(".")[2]
    return form if form in FORMS else None


def _numbered(dataset: Dataset, splits: Sequence[str]) -> Iterator[Truth]:
    for split in splits:
        for number, record in enumerate(dataset.records(split)):
            record["row"] = number
            yield record


def _select(records: Iterable[Truth], task: Task[Any], role: str, name: object) -> Selection:
    rows, left_out = [], defaultdict(list)
    for record in records:
        # A recognizer may learn to find boxes from other truth than the boxes that it is tested on.
        if (role == "test" or not task.needs_boxes or not has_all_letters(record)) and not task.has_truth(record):
            left_out[f"without {task.needs}"].append(record)
        elif role == "test" and task.needs_whole_text and is_partly_transcribed(record):
            left_out[_PARTLY_TRANSCRIBED].append(record)
        else:
            rows.append(record)
        if role != "test" or not task.needs_boxes:  # the rows then take far less memory
            record.pop("lines", None)
            record.pop("regions", None)
    if _PARTLY_TRANSCRIBED in left_out and not rows:
        raise InputError(
            f"nothing in {name} can be scored: a page that is only partly transcribed is left out, since a right "
            "reading of its other lines would count as wrong. To score the transcribed lines, cut them out with "
            "`datagen export --format tesstrain`, after `datagen import` if they are not yet a dataset"
        )
    if left_out and not rows:
        raise InputError(f"the task {task.name} needs {task.needs} for each {role} sample, which {name} does not have")
    for reason, found in left_out.items():
        warn_left_out(found, len(rows) + sum(map(len, left_out.values())), role, name, reason)
    return Selection(rows, {reason: len(found) for reason, found in left_out.items()})


def warn_left_out(rows: Sequence[Truth], total: int, role: str, name: object, reason: str) -> None:
    """Tell the user that these rows of the data called `name` are not used, and why."""
    share, example = f"{len(rows):,} of {counted(total, f'{role} sample')}", rows[0].get("origin") or rows[0]["id"]
    verb = "is" if len(rows) == 1 else "are"
    log.warning("%s: %s, such as %s, %s left out, being %s", name, share, example, verb, reason)


class Subset(NamedTuple):
    """The test samples that `--limit` and `--seed` choose."""

    limit: int
    seed: int

    def choose(self, rows: Iterable[Truth]) -> set[str]:
        """Return the ids. They depend on no recognizer, order or version, and a smaller subset lies in a larger."""
        ranked = sorted((hashlib.sha256(f"{self.seed} {row['id']}".encode()).digest(), row["id"]) for row in rows)
        return {name for _, name in ranked[: self.limit]}


def subset_of(samples: int, limit: int | None, seed: int) -> Subset | None:
    """Return the subset that `limit` takes of so many samples, or None if it takes them all."""
    if limit is not None and limit < 1:
        raise InputError("--limit must be at least 1")
    return None if limit is None or limit >= samples else Subset(limit, seed)

"""Settles an evaluation before any work: its task, its data, and its folds, each of which has a model."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from typing import Any

from bench.adapters.entrant import Entrant
from bench.datasets import (
    Selection,
    Subset,
    form_of,
    has_train_split,
    open_dataset,
    select_test,
    select_training,
    training_split,
    usual_folder,
    warn_left_out,
)
from bench.names import PathLike, printable
from bench.results.schema import EntrantInfo, ModelInfo
from bench.running.leakage import coincidences, fingerprint, read_trained_on
from bench.running.models import Models
from bench.running.protocols import Fold, Protocol, make_folds
from bench.tasks import get_task
from bench.tasks.task import Task
from bench.worker.client import Worker
from datagen import Dataset, InputError
from datagen.core.arrays import Grey
from datagen.core.fields import field_names
from datagen.core.line_count import has_several_lines
from datagen.core.truth import Truth
from datagen.core.wording import counted
from datagen.recognizer import Input

_INPUT_KINDS = {"words": "word", "lines": "line", "pages": "page"}
_PLAIN_PROTOCOLS = (None, "pooled", "per-font")  # those that hold nothing out of training

log = logging.getLogger("bench")


@dataclass(frozen=True)
class Evaluation:
    """A recognizer's process, with the task and the folds that it is to be tested on."""

    worker: Worker
    models: Models
    task: Task[Any]
    data: PathLike  # as the user named it, or the usual folder
    dataset: Dataset
    training_set: Dataset
    test_split: Selection
    protocol: Protocol
    protocol_name: str  # as the result records it
    folds: list[Fold]

    @cached_property
    def _names(self) -> tuple[str, ...]:
        """The names that are asked for. They are the same for every page, or they would tell what it holds."""
        is_asked = self.task.field == "fields"
        return field_names(row["fields"] for row in self.test_split.rows) if is_asked else ()

    def narrowed(self, subset: Subset) -> "Evaluation":
        """Return the evaluation with only a subset tested. Training stays as it is."""
        ids = subset.choose(row for fold in self.folds for row in fold.test)
        folds = (fold._replace(test=[row for row in fold.test if row["id"] in ids]) for fold in self.folds)
        return replace(self, folds=[fold for fold in folds if fold.test])

    def make_model(self, fold: Fold) -> None:
        """Load or train the fold's model, and make it the one that answers."""
        if not fold.train:
            self.models.use_pretrained()
            return
        title = ", ".join(filter(None, (self.worker.description.name, fold.name)))
        log.info("%s: training on %s", title, counted(len(fold.train), "sample"))
        unseen_font = fold.name if self.protocol.name == "unseen-font" else None
        self.models.train(self.training_set, fold.train, unseen_font=unseen_font)
        self.models.reload()

    def make_input(self, image: Grey, row: Truth) -> Input:
        """Return all that a recognizer may know of a test sample."""
        form = form_of(row) if self.protocol.known_form else None
        kind = _INPUT_KINDS.get(self.dataset.kind, "glyph")
        if kind == "line" and "origin" in row and has_several_lines(image):  # a paragraph, transcribed as one line
            kind = "page"
        return Input(image, kind, row.get("strokes") or None, form, row.get("dpi") or None, self._names)


@contextmanager
def open_evaluation(
    worker: Worker, data: PathLike | None, train: PathLike | None, task_name: str | None, protocol: Protocol
) -> Iterator[Evaluation]:
    """Open the data and divide it into folds. Imported data lasts for the block."""
    about = worker.description
    with ExitStack() as stack:
        given = None if data is None else stack.enter_context(open_dataset(data))
        other = None if train is None else stack.enter_context(open_dataset(train))
        task = get_task(about.choose_task(task_name, None if given is None else given.kind))
        models = Models(worker, task.name, protocol.seed)  # refuses a bad option before anything is rendered
        data = usual_folder(about.datasets[task.name]) if data is None else data
        dataset = stack.enter_context(open_dataset(data)) if given is None else given
        selection = select_test(dataset, task, data)
        test = selection.rows
        if protocol.known_form and not all(map(form_of, test)):
            raise InputError("--known-form needs labels with a form, such as beh.init")
        if other is not None or models.need_samples:
            name, folds = _make_folds(protocol, task, dataset, other, test, (data, train))
        elif protocol.name in _PLAIN_PROTOCOLS:
            name, folds = "pretrained", [Fold("", [], test)]
        else:
            remedy = "give --train, or leave out --protocol" if about.fits else "leave out --protocol"
            raise InputError(f"the protocol {protocol.name} trains, but {about.name} comes trained: {remedy}")
        training_set = dataset if other is None else other
        evaluation = Evaluation(worker, models, task, data, dataset, training_set, selection, protocol, name, folds)
        yield _without_trained_samples(evaluation)


def _without_trained_samples(evaluation: Evaluation) -> Evaluation:
    """Leave out the test samples that the user's model was trained on, or that their own fold trains on."""
    dataset, model = evaluation.dataset, evaluation.worker.entrant.model
    recorded = set() if model is None else read_trained_on(Path(model))
    if recorded is None and not has_train_split(dataset):
        log.info("%s does not record what it was trained on, so that is not checked", model)
    earlier = recorded - coincidences(dataset, recorded) if recorded else set()
    # Within one rendered dataset, samples are drawn apart: only the same id is the same sample.
    is_by_id = "source" not in dataset.manifest and evaluation.training_set.digest == dataset.digest
    key: Callable[[Truth], object] = itemgetter("id") if is_by_id else fingerprint
    folds: list[Fold] = []
    dropped: list[Truth] = []
    for fold in evaluation.folds:
        trained = set(map(key, fold.train))
        kept: list[Truth] = []
        for row in fold.test:
            is_trained = (trained and key(row) in trained) or (earlier and fingerprint(row) in earlier)
            (dropped if is_trained else kept).append(row)
        folds += [fold._replace(test=kept)] if kept else []
    if not dropped:
        return evaluation
    if not folds:
        raise InputError(
            f"{model or 'the model'} is trained on every test sample of {evaluation.data}: test on other data, "
            "or leave out --model and --train and divide this with --protocol random"
        )
    reason, total = "in the model's training data", sum(len(fold.test) for fold in evaluation.folds)
    warn_left_out(dropped, total, "test", evaluation.data, reason)
    left_out = {**evaluation.test_split.left_out, reason: len(dropped)}
    return replace(evaluation, folds=folds, test_split=evaluation.test_split._replace(left_out=left_out))


def _make_folds(
    protocol: Protocol,
    task: Task[Any],
    dataset: Dataset,
    other: Dataset | None,
    test: list[Truth],
    names: tuple[object, object],
) -> tuple[str, list[Fold]]:
    """Return the protocol's name as a result records it, and its folds. `names` are the datasets', for messages."""
    name = protocol.name
    if other is None:
        train = select_training(dataset, "train", task, names[0]) if has_train_split(dataset) else []
        name = name or ("per-font" if dataset.kind == "glyphs" and test[0].get("font") else "pooled")
    else:
        train = select_training(other, training_split(other), task, names[1])
    same = other is None or other.digest == dataset.digest
    if same and name not in _PLAIN_PROTOCOLS and not has_train_split(dataset):
        train = []  # they are the test rows again
    folds = make_folds(replace(protocol, name=name), train, test, one_dataset=same)
    return name or ("pooled" if same else "cross-dataset"), folds


def entrant_info(entrant: Entrant) -> EntrantInfo:
    """Return what a result records of a recognizer and its settings."""
    model: ModelInfo | None = None
    if entrant.model is not None:
        with open(entrant.model, "rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        model = {"name": printable(Path(entrant.model).name), "sha256": digest}
    options = {name: printable(str(value)) for name, value in entrant.options.items()}
    return {"recognizer": printable(entrant.recognizer), "variant": entrant.variant, "options": options, "model": model}

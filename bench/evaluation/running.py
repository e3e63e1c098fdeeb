"""A run: train if need be, predict every test sample, score, and keep the result."""

import logging
from functools import partial
from pathlib import Path
from typing import Any

from bench.evaluation.batching import predict_timed
from bench.evaluation.leakage import count_shared_texts
from bench.evaluation.plan import Plan, entrant_info, open_plan
from bench.evaluation.protocols import Protocol
from bench.evaluation.timing import describe_machine
from bench.metrics.scoring import Scoring
from bench.names import PathLike
from bench.results.identity import dataset_info
from bench.results.schema import Leakage, PublishedInfo, Result, RunInfo
from bench.results.writing import keep_result, score_run
from bench.tasks.answers import Answer
from bench.tasks.task import LETTER_KINDS
from bench.worker.client import TIMEOUT, Worker
from bench.worker.entrant import Entrant
from bench.worker.samples import fingerprint
from datagen.progress import progress
from datagen.recognizer import Input
from datagen.truth import Truth

log = logging.getLogger("bench")


def run(
    recognizer: str | Entrant,
    data: PathLike | None = None,
    *,
    train: PathLike | None = None,
    task: str | None = None,
    protocol: str | Protocol | None = None,
    scoring: Scoring | None = None,
    threads: int = 1,
    timeout: float = TIMEOUT,
    results: PathLike | None = "results",
) -> Result:
    """Measure a recognizer and return its result (docs/results.md), which is kept under `results` unless None."""
    protocol = protocol if isinstance(protocol, Protocol) else Protocol(protocol)
    if results is not None:
        Path(results).mkdir(parents=True, exist_ok=True)  # fail before the work, not after it
    with Worker(recognizer, threads, timeout) as worker, open_plan(worker, data, train, task, protocol) as plan:
        rows, answers, leakage = _predict_folds(plan)
        published = [each for each in worker.description.published if each.task == plan.task.name]
        info: RunInfo = {
            **entrant_info(worker.entrant),
            "task": plan.task.name,
            "protocol": plan.protocol_name,
            "known_form": protocol.known_form,
            "seed": protocol.seed,
            "dataset": dataset_info(plan.dataset, plan.data),
            "train": None if train is None else dataset_info(plan.training_set, train),
            "leakage": leakage,
            "published": [
                PublishedInfo(task=x.task, metric=x.metric, value=x.value, source=x.source, by=x.by) for x in published
            ],
            "timing": plan.models.costs.timing(threads),
            "machine": describe_machine(),
        }
        scored = score_run(info, plan.dataset, plan.test_split._replace(rows=rows), answers, scoring or Scoring())
        if results is not None:
            keep_result(scored, Path(results))
        return scored.result


def _predict_folds(plan: Plan) -> tuple[list[Truth], list[Answer[Any]], Leakage | None]:
    """Return the test rows, their answers, and how many of them leak from training if that is known."""
    pairs: list[tuple[Truth, Answer[Any]]] = []
    shared_images: set[str] = set()
    shared_texts = 0

    def get(rows: list[Truth], trained_on: set[int], index: int) -> Input:
        image = plan.dataset.image(rows[index])
        if trained_on and fingerprint(image) in trained_on:
            shared_images.add(rows[index]["id"])
        return plan.make_input(image, rows[index])

    for fold in plan.folds:
        inputs = partial(get, fold.test, plan.make_model(fold))
        answers = predict_timed(plan.worker, plan.task.name, len(fold.test), inputs, plan.models.costs)
        for index, answer in progress(answers, fold.name or "testing", "sample", len(fold.test)):
            pairs.append((fold.test[index], answer))
        if fold.train and plan.dataset.kind not in LETTER_KINDS:
            shared_texts += count_shared_texts(fold.train, fold.test)
    leakage = Leakage(images=len(shared_images), texts=shared_texts)
    for what, count in leakage.items():
        if count:
            log.warning("%s of %s test %s also occur in training", f"{count:,}", f"{len(pairs):,}", what)
    pairs.sort(key=lambda pair: (pair[0]["split"], pair[0]["row"]))
    return [row for row, _ in pairs], [answer for _, answer in pairs], leakage if plan.folds[0].train else None

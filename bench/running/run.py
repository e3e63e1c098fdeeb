"""Measures a recognizer: trains it if need be, predicts every test sample, scores, and keeps the result."""

import logging
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Any

from bench.adapters.entrant import Entrant
from bench.datasets import subset_of
from bench.metrics.scoring import Scoring
from bench.names import PathLike, slug
from bench.results.identity import content_of, dataset_info
from bench.results.schema import Leakage, PublishedInfo, Result, RunInfo
from bench.results.wording import describe_leakage
from bench.results.writing import keep_result, score_run
from bench.running.batching import predict_timed
from bench.running.evaluation import Evaluation, entrant_info, open_evaluation
from bench.running.journal import Journal, open_journal
from bench.running.leakage import count_shared_texts, fingerprint
from bench.running.paper_datasets import stands_in
from bench.running.protocols import Fold, Protocol
from bench.running.timing import describe_machine
from bench.tasks.answers import Answer
from bench.tasks.task import LETTER_KINDS
from bench.worker.client import TIMEOUT, Worker
from datagen.core.progress import progress
from datagen.core.truth import Truth
from datagen.recognizer import Input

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
    limit: int | None = None,
    fresh: bool = False,
) -> Result:
    """Measure a recognizer and return its result (docs/results.md), which is kept under `results` unless None.

    `limit` tests a subset, chosen by the protocol's seed. A run that was stopped goes on with the answers that it left
    under `results`, unless it is to be `fresh`.
    """
    protocol = protocol if isinstance(protocol, Protocol) else Protocol(protocol)
    folder = None if results is None else Path(results)
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)  # fail before the work, not after it
    with ExitStack() as stack:
        worker = stack.enter_context(Worker(recognizer, threads, timeout))
        evaluation = stack.enter_context(open_evaluation(worker, data, train, task, protocol))
        entrant = entrant_info(worker.entrant)
        info: RunInfo = {
            "recognizer": entrant["recognizer"],
            "variant": entrant["variant"],
            "options": entrant["options"],
            "model": entrant["model"],
            "task": evaluation.task.name,
            "protocol": evaluation.protocol_name,
            "known_form": protocol.known_form,
            "seed": protocol.seed,
            "dataset": dataset_info(evaluation.dataset, evaluation.data),
            "train": None if train is None else dataset_info(evaluation.training_set, train),
            "published": _published(evaluation),
            "timing": {},
            "machine": describe_machine(),
        }
        info["stands_in"] = bool(info["published"])
        if subset := subset_of(sum(len(fold.test) for fold in evaluation.folds), limit, protocol.seed):
            info["limit"], info["limit_seed"] = subset
            evaluation = evaluation.narrowed(subset)
        journal = stack.enter_context(_open_journal(evaluation, info, folder, fresh))
        rows, answers, info["leakage"] = _predict_folds(evaluation, journal)
        info["timing"] = evaluation.models.costs.timing(threads)
        if resumed := sum(row["id"] in journal.answers for row in rows):
            info["resumed"] = resumed
        scored = score_run(
            info, evaluation.dataset, evaluation.test_split._replace(rows=rows), answers, scoring or Scoring()
        )
        if folder is not None:
            keep_result(scored, folder)
        journal.finish([row["id"] for row in rows])
        return scored.result


def _published(evaluation: Evaluation) -> list[PublishedInfo]:
    about = evaluation.worker.description
    figures = [each for each in about.published if each.task == evaluation.task.name]
    if not (figures and stands_in(evaluation.dataset, about.stand_ins[evaluation.task.name])):
        return []
    return [PublishedInfo(task=x.task, metric=x.metric, value=x.value, source=x.source, by=x.by) for x in figures]


def _open_journal(
    evaluation: Evaluation, info: RunInfo, folder: Path | None, fresh: bool
) -> AbstractContextManager[Journal]:
    """Open the run's journal. The subset and the scoring decide no answer, so they may differ on resuming."""
    instance, is_trained = evaluation.worker.instance, bool(evaluation.folds[0].train)
    options = {name: value for name, value in info["options"].items() if name not in instance.pacing_options}
    job = [
        *(info["recognizer"], info["variant"], options, info["model"], info["task"], info["protocol"]),
        *(content_of(each) for each in (info["dataset"], info["train"]) if each),
        *(info["known_form"], evaluation.protocol.name if is_trained else None, evaluation.protocol.test_share),
        None if instance.is_adapter else info["seed"],
    ]
    name = slug(info["recognizer"], info["variant"], info["task"])
    return open_journal(folder, name, job, instance.source_files, evaluation.task, evaluation.worker.threads, fresh)


def _predict_folds(evaluation: Evaluation, journal: Journal) -> tuple[list[Truth], list[Answer[Any]], Leakage | None]:
    """Return the test rows, their answers, and what they share with training if that is known."""
    answers = dict(journal.answers)
    leakage = Leakage(images=0, texts=0)
    evaluation.models.costs.add_calls(journal.costs.singles, journal.costs.batches)
    for fold in evaluation.folds:
        evaluation.make_model(fold)
        answers |= _predict_fold(evaluation, fold, journal)
        if trained := set(map(fingerprint, fold.train)):
            leakage["images"] += sum(fingerprint(row) in trained for row in fold.test)
        if fold.train and evaluation.dataset.kind not in LETTER_KINDS:
            leakage["texts"] += count_shared_texts(fold.train, fold.test)
    rows = sorted((row for fold in evaluation.folds for row in fold.test), key=lambda row: (row["split"], row["row"]))
    for sentence in describe_leakage(leakage):
        log.warning("%s: %s", evaluation.data, sentence)
    return rows, [answers[row["id"]] for row in rows], leakage if evaluation.folds[0].train else None


def _predict_fold(evaluation: Evaluation, fold: Fold, journal: Journal) -> dict[str, Answer[Any]]:
    """Return the answers that the journal lacked, by id."""
    ids, costs = [row["id"] for row in fold.test], evaluation.models.costs
    lacking = [index for index, name in enumerate(ids) if name not in journal.answers]
    failed_before = {index for index in lacking if ids[index] in journal.failed}
    answers: dict[str, Answer[Any]] = {}

    def get(index: int) -> Input:
        return evaluation.make_input(evaluation.dataset.image(fold.test[index]), fold.test[index])

    with progress(None, fold.name or "testing", "sample", len(lacking)) as bar:
        for batch in predict_timed(evaluation.worker, evaluation.task.name, lacking, get, failed_before):
            found = {ids[index]: answer for index, answer in batch.answers.items()}
            journal.add(found, batch.singles, batch.batches)
            costs.add_calls(batch.singles, batch.batches)
            answers |= found
            bar.update(len(found))
    costs.peak_memory = max(costs.peak_memory, evaluation.worker.peak_memory())
    return answers

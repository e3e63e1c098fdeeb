"""A run: train if need be, ask about every test sample, score, and keep the result."""

import logging
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from bench.asking import TIMEOUT, Asker
from bench.data import identify
from bench.entrant import Entrant, PathLike
from bench.leakage import count_shared_texts, fingerprint
from bench.protocols import Protocol
from bench.results import describe_entrant, keep_result, make_result
from bench.scoring import Scoring
from bench.session import Session
from bench.timing import describe_machine
from bench.trial import Trial
from datagen.progress import progress
from datagen.recognizer import Input
from datagen.sample import Record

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
) -> Record:
    """Measure a recognizer and return its result (docs/results.md), which is kept under `results` unless None."""
    protocol = protocol if isinstance(protocol, Protocol) else Protocol(protocol)
    if results is not None:
        Path(results).mkdir(parents=True, exist_ok=True)  # fail before the work, not after it
    with Session(recognizer, threads) as session, ExitStack() as stack:
        asker = Asker(session, timeout)
        trial = Trial(session, stack, data, train, task, protocol)
        rows, answers, leakage = _carry_out(trial, asker)
        head = {
            **describe_entrant(session.entrant),
            "task": trial.task,
            "protocol": trial.protocol_name,
            "known_form": protocol.known_form,
            "seed": protocol.seed,
            "dataset": identify(trial.dataset, trial.data),
            "train": None if trial.source is None or train is None else identify(trial.source, train),
            "leakage": leakage,
            "published": [figure._asdict() for figure in session.description.published if figure.task == trial.task],
            "timing": {**session.timing.figures(), "threads": threads},
            "machine": describe_machine(),
        }
        result = make_result(head, rows, answers, scoring or Scoring())
        if results is not None:
            keep_result(result, Path(results), trial.dataset, rows, answers)
        return result


def _carry_out(trial: Trial, asker: Asker) -> tuple[list[Record], list[Record], dict[str, int] | None]:
    """Return the test rows, their answers, and how many of them leak from training if that is known."""
    pairs: list[tuple[Record, Record]] = []
    shared_images: set[str] = set()
    shared_texts = 0

    def get(rows: list[Record], seen: set[int], index: int) -> Input:
        image = trial.dataset.image(rows[index])
        if seen and fingerprint(image) in seen:
            shared_images.add(rows[index]["id"])
        return trial.make_input(image, rows[index])

    for fold, seen in trial.models(trial.folds):
        with progress(None, fold.name or "testing", "sample", len(fold.test)) as bar:
            answers = asker.measure(len(fold.test), partial(get, fold.test, seen), bar.update)
        pairs += zip(fold.test, answers, strict=True)
        if fold.train and trial.dataset.kind not in ("glyphs", "hand"):
            shared_texts += count_shared_texts(fold.train, fold.test)
    leakage = {"images": len(shared_images), "texts": shared_texts}
    for what, count in leakage.items():
        if count:
            log.warning("%s of %s test %s also occur in training", f"{count:,}", f"{len(pairs):,}", what)
    pairs.sort(key=lambda pair: (pair[0]["split"], pair[0]["row"]))
    return [row for row, _ in pairs], [answer for _, answer in pairs], leakage if trial.folds[0].train else None

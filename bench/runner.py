"""A run: train if need be, ask about every test sample, score, and keep the result."""

import logging
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from bench.asking import TIMEOUT, Asker
from bench.data import check_truth, form_of, identify, make_input, open_dataset, read_rows, training_split, usual_folder
from bench.entrant import Entrant, PathLike
from bench.leakage import count_shared_texts, fingerprint
from bench.protocols import Fold, Protocol, make_folds
from bench.results import describe_entrant, keep_result, make_result
from bench.scoring import Scoring
from bench.session import Session
from bench.timing import describe_machine
from datagen.errors import InputError
from datagen.progress import progress
from datagen.recognizer import Input
from datagen.sample import Record
from datagen.store.reader import Dataset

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
        if data is None:
            task = session.description.choose_task(task)
            session.begin(task, protocol.seed)  # refuse a bad option before anything is rendered
            data = usual_folder(session.description.datasets[task])
            dataset = stack.enter_context(open_dataset(data))
        else:
            dataset = stack.enter_context(open_dataset(data))
            task = session.description.choose_task(task, dataset.kind)
            session.begin(task, protocol.seed)
        trial = Trial(session, dataset, protocol, timeout)
        source = None if train is None else stack.enter_context(open_dataset(train))
        rows, answers = trial.carry_out(source)
        head = {
            **describe_entrant(session.entrant),
            "task": task,
            "protocol": trial.protocol_name,
            "known_form": protocol.known_form,
            "seed": protocol.seed,
            "dataset": identify(dataset, data),
            "train": identify(source, train) if source is not None and train is not None else None,
            "leakage": trial.leakage,
            "published": [figure._asdict() for figure in session.description.published if figure.task == task],
            "timing": {**session.timing.figures(), "threads": threads},
            "machine": describe_machine(),
        }
        result = make_result(head, rows, answers, scoring or Scoring())
        if results is not None:
            keep_result(result, Path(results), dataset, rows, answers)
        return result


class Trial:
    """A recognizer on a dataset, fold by fold."""

    def __init__(self, session: Session, dataset: Dataset, protocol: Protocol, timeout: float) -> None:
        self.session, self.dataset, self.protocol = session, dataset, protocol
        self.task = str(session.context.task)
        self.asker = Asker(session, timeout)
        self.protocol_name = "pretrained"
        self.leakage: dict[str, int] | None = None

    def carry_out(self, source: Dataset | None) -> tuple[list[Record], list[Record]]:
        """Return the test rows and their answers."""
        test = read_rows(self.dataset, ["test"], self.task)
        if not test:
            raise InputError(f"{self.dataset.path} has no test samples: render more of them")
        check_truth(test, self.task, "the data")
        if self.protocol.known_form and not all(map(form_of, test)):
            raise InputError("--known-form needs labels with a form, such as beh.init")
        if source is not None or self.session.needs_samples:
            pairs = self._train_and_test(source, test)
        else:
            if self.protocol.name not in (None, "pooled", "per-font"):
                raise InputError(
                    f"the protocol {self.protocol.name} trains a model, and {self.session.description.name} "
                    "is not trained in this run: give --train, or leave out --protocol"
                )
            self.session.make_ready()
            pairs = list(zip(test, self._test(test, set(), "testing")[0], strict=True))
        pairs.sort(key=lambda pair: (pair[0]["split"], pair[0]["row"]))
        return [row for row, _ in pairs], [answer for _, answer in pairs]

    def _folds(self, source: Dataset | None, test: list[Record]) -> list[Fold]:
        name = self.protocol.name
        if source is None:
            train = read_rows(self.dataset, ["train"], "read")
            name = name or ("per-font" if self.dataset.kind == "glyphs" and test[0].get("font") else "pooled")
        else:
            train = read_rows(source, [training_split(source)], "read")
        if self.task in ("classify", "read"):
            check_truth(train, self.task, "the training data")
        self.protocol_name = name or "cross-dataset"
        alone = source is None or source.digest == self.dataset.digest
        return make_folds(replace(self.protocol, name=name), train, test, one_dataset=alone)

    def _train_and_test(self, source: Dataset | None, test: list[Record]) -> list[tuple[Record, Record]]:
        pairs: list[tuple[Record, Record]] = []
        self.leakage = {"images": 0, "texts": 0}
        folder = (self.dataset if source is None else source).path.absolute()
        for fold in self._folds(source, test):
            title = f"{self.session.description.name}{f', {fold.name}' * bool(fold.name)}"
            log.info("%s: training on %s samples", title, f"{len(fold.train):,}")
            self.session.fit(folder, [(row["split"], row["row"]) for row in fold.train])
            seen = self.session.training_fingerprints()
            self.session.reload()
            answers, shared = self._test(fold.test, seen, fold.name or "testing")
            pairs += zip(fold.test, answers, strict=True)
            self.leakage["images"] += shared
            if self.dataset.kind not in ("glyphs", "hand"):
                self.leakage["texts"] += count_shared_texts(fold.train, fold.test)
        for what, count in self.leakage.items():
            if count:
                log.warning("%s of %s test %s also occur in training", f"{count:,}", f"{len(pairs):,}", what)
        return pairs

    def _test(self, rows: list[Record], seen: set[int], title: str) -> tuple[list[Record], int]:
        """Return the answers, and how many of the images are among those `seen`."""
        shared = set()

        def get(index: int) -> Input:
            image = self.dataset.image(rows[index])
            if seen and fingerprint(image) in seen:
                shared.add(index)
            return make_input(image, rows[index], self.dataset.kind, self.protocol.known_form)

        with progress(None, title, "sample", len(rows)) as bar:
            return self.asker.measure(len(rows), get, bar.update), len(shared)

"""A recognizer set before a dataset: the task, the folds, and a model for each."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

from bench.data import form_of, open_dataset, read_test_rows, read_training_rows, training_split, usual_folder
from bench.entrant import PathLike
from bench.protocols import Fold, Protocol, make_folds
from bench.session import Session
from datagen.errors import InputError
from datagen.recognizer import Input
from datagen.sample import Pixels, Record

_INPUT_KINDS = {"words": "word", "lines": "line", "pages": "page"}

log = logging.getLogger("bench")


class Trial:
    """Imported data lasts as long as `stack`."""

    def __init__(
        self,
        session: Session,
        stack: ExitStack,
        data: PathLike | None,
        train: PathLike | None,
        task: str | None,
        protocol: Protocol,
    ) -> None:
        self.session, self.protocol, about = session, protocol, session.description
        given = None if data is None else stack.enter_context(open_dataset(data))
        self.source = None if train is None else stack.enter_context(open_dataset(train))
        self.task = about.choose_task(task, None if given is None else given.kind)
        session.begin(self.task, protocol.seed)  # refuses a bad option before anything is rendered
        self.data = usual_folder(about.datasets[self.task]) if data is None else data
        self.dataset = stack.enter_context(open_dataset(self.data)) if given is None else given

        test = read_test_rows(self.dataset, self.task)
        if protocol.known_form and not all(map(form_of, test)):
            raise InputError("--known-form needs labels with a form, such as beh.init")
        if self.source is not None or session.needs_samples:
            self.protocol_name, self.folds = self._divide(test)
        elif protocol.name in (None, "pooled", "per-font"):
            self.protocol_name, self.folds = "pretrained", [Fold("", [], test)]
        else:
            remedy = "give --train, or leave out --protocol" if about.fits else "leave out --protocol"
            raise InputError(f"the protocol {protocol.name} trains, but {about.name} comes trained: {remedy}")

    def _divide(self, test: list[Record]) -> tuple[str, list[Fold]]:
        name, source = self.protocol.name, self.source
        if source is None:
            train = read_training_rows(self.dataset, "train", self.task)
            name = name or ("per-font" if self.dataset.kind == "glyphs" and test[0].get("font") else "pooled")
        else:
            train = read_training_rows(source, training_split(source), self.task)
        same = source is None or source.digest == self.dataset.digest
        if same and name not in (None, "pooled", "per-font") and "train" not in self.dataset.counts:
            train = []  # they are the test rows again
        folds = make_folds(replace(self.protocol, name=name), train, test, one_dataset=same)
        return name or ("pooled" if same else "cross-dataset"), folds

    def models(self, folds: list[Fold]) -> Iterator[tuple[Fold, set[int]]]:
        """Make each fold's model ready in turn, and yield the fold with the fingerprints of its training images."""
        session = self.session
        for fold in folds:
            if not fold.train:
                session.make_ready()
                yield fold, set()
                continue
            title = ", ".join(filter(None, (session.description.name, fold.name)))
            log.info("%s: training on %s samples", title, f"{len(fold.train):,}")
            folder = (self.dataset if self.source is None else self.source).path.absolute()
            session.fit(folder, [(row["split"], row["row"]) for row in fold.train])
            seen = session.training_fingerprints()
            session.reload()
            yield fold, seen

    def make_input(self, image: Pixels, record: Record) -> Input:
        """Return all that a recognizer may know of a test sample."""
        form = form_of(record) if self.protocol.known_form else None
        kind = _INPUT_KINDS.get(self.dataset.kind, "glyph")
        return Input(image, kind, record.get("strokes") or None, form, record.get("dpi") or None)

"""Make a model for the user's collection from whatever they have: scans, a text, transcriptions."""

import hashlib
import logging
import math
from collections.abc import Container, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import orjson

from bench.adapters.entrant import Entrant, as_entrant
from bench.adapting.collection import sampled_lines, transcribed_lines, unlined_pages
from bench.adapting.rounds import ROUNDS, Adaptation
from bench.adapting.workshop import Workshop
from bench.aligning.edition import read_text
from bench.aligning.scanned_lines import scanned_lines, store_lines
from bench.datasets import open_dataset
from bench.names import PathLike, as_paths
from bench.reading.shelf import Document, find_documents
from bench.running.evaluation import entrant_info
from bench.running.leakage import check_record_place, copy_model
from bench.running.models import Models
from bench.worker.client import TIMEOUT, Worker
from datagen import Dataset, InputError, Recipe, Sample, read_recipe
from datagen.core.errors import import_extra
from datagen.core.truth import ScanTruth
from datagen.core.wording import counted

_LINES_A_MINUTE, _FEWEST_LINES = 75, 200  # of the scans, that there is time to read in each round
_NAMED = 10  # lines
_LONG_LINE = 30  # characters

log = logging.getLogger("bench")


class DoubtfulLine(NamedTuple):
    """A line of the scans that is worth transcribing."""

    origin: str
    scan: ScanTruth
    confidence: float


class Adapted(NamedTuple):
    """What `bench adapt` reports."""

    model: Path
    is_new: bool  # or else it is a copy of the old one
    before: float
    after: float
    truth: str  # of the held-out lines: `transcriptions` and `edition` give a CER, and `words` a share of unknown words
    held_out: int
    cpu_minutes: float
    worth_transcribing: list[DoubtfulLine]


def adapt(
    scans: PathLike | Sequence[PathLike],
    out: PathLike,
    *,
    text: PathLike | None = None,
    data: PathLike | None = None,
    minutes: float = 20,
    recognizer: str | Entrant = "crnn",
    fonts: str | None = None,
    recipe: str | None = None,
    pages: str | Container[int] | None = None,
    seed: int = 0,
    force: bool = False,
    threads: int = 1,
    timeout: float = TIMEOUT,
) -> Adapted:
    """Tune a recognizer on some scans for `minutes` of CPU time, and write the model to `out`.

    `text` is an edition of the scans or any text in their language, and `data` is transcribed lines or pages. Lines are
    generated from a recipe that is fitted among `fonts`, or from `recipe`. The same call resumes after an interruption.
    """
    path, entrant = Path(out), as_entrant(recognizer)
    _check_settings(path, minutes, recipe, force)
    documents, words = find_documents(as_paths(scans), pages), read_text(text) if text else ""
    with Worker(entrant, threads, timeout) as worker:
        about = worker.description
        if not (about.fits and about.saves and about.fine_tunes):
            raise InputError(f"{about.name} cannot be adapted: that needs `fit`, `save` and `fine_tunes`")
        Models(worker, about.choose_task("read"))
        if not (old_model := entrant.model or worker.instance.shipped_model):
            raise InputError(f"{about.name} ships no model: give one to start from as --model")
    if "tune" not in about.options:  # with it, the recognizer chooses among its shipped models
        entrant = replace(entrant, model=old_model)
    with open_dataset(data) if data else nullcontext() as dataset:
        words = " ".join([words, *(unlined_pages(dataset)[1] if dataset else ())]).strip()
        if not words:
            import_extra("wordfreq", "lexicon")
        job = [entrant_info(entrant), _states(documents), words, dataset and dataset.digest, minutes, fonts, seed]
        key = orjson.dumps([*job, recipe and read_recipe(recipe)], option=orjson.OPT_SORT_KEYS)
        with Workshop(path, hashlib.sha256(key).hexdigest()[:16]) as workshop:
            most = max(round(_LINES_A_MINUTE * minutes), _FEWEST_LINES)
            gathered = _gathered(documents, dataset, most, seed, threads, timeout)
            workshop.stage("lines", lambda: len(store_lines(gathered, workshop.fresh("lines"))))
            lines = Dataset(workshop.folder / "lines")
            log.info("adapting to %s", counted(len(lines), "line"))
            work = Adaptation(workshop, entrant, about, lines, words, minutes, recipe, fonts, seed, threads, timeout)
            before = workshop.stage("before", lambda: work.error(entrant, 0))
            tuned = work.tune()
            after = work.error(tuned, len(ROUNDS))
            kept, rounds = (tuned, len(ROUNDS)) if after < before else (entrant, 0)
            doubtful = _worth_transcribing(work, kept, rounds)
            copy_model(Path(kept.model or old_model), path)
            trial, spent = work.trial, workshop.cpu_seconds / 60
            return Adapted(path, after < before, before, after, trial.kind, len(trial.lines), spent, doubtful)


def _check_settings(path: Path, minutes: float, recipe: str | None, force: bool) -> None:
    if not 0 < minutes < math.inf:
        raise InputError("--minutes must be above 0")
    if path.is_dir():
        raise InputError(f"--out {path} is a folder: name the model's file")
    if path.exists() and not force:
        raise InputError(f"{path} exists: give another --out, or --force to replace it")
    check_record_place(path)
    if recipe and Recipe(**{"kind": "lines"} | read_recipe(recipe)).kind != "lines":
        raise InputError(f"--recipe must be one of lines, and {recipe} is not")


def _states(documents: Sequence[Document]) -> list[object]:
    """Return a value that changes when the scans do."""
    return [[each.stem, each.numbers, each.path.stat().st_size, each.path.stat().st_mtime_ns] for each in documents]


def _gathered(
    documents: Sequence[Document], dataset: Dataset | None, most: int, seed: int, cores: int, timeout: float
) -> Iterator[Sample]:
    """Yield the lines to be labelled, and then those that are."""
    yield from sampled_lines(documents, most, seed, cores, timeout)
    if dataset:
        pages, texts = unlined_pages(dataset)
        yield from scanned_lines(pages, len(texts), cores, timeout) if texts else ()
        yield from transcribed_lines(dataset)


def _worth_transcribing(work: Adaptation, entrant: Entrant, rounds: int) -> list[DoubtfulLine]:
    """Return the lines without a label in which the most characters are likely to be wrong."""
    drafts = work.drafts(entrant, rounds)
    labels, lines = work.labels(drafts, rounds), []
    for number, (record, (text, confidence, _)) in enumerate(zip(work.lines.records(), drafts, strict=True)):
        if number not in labels and confidence is not None:
            line = DoubtfulLine(record["origin"], record["scan"], confidence)
            lines.append(((1 - confidence) * min(len(text), _LONG_LINE), line))
    return [line for _, line in sorted(lines, key=lambda each: -each[0])[:_NAMED]]

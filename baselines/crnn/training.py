"""Run the training loop of a line model, with its record and its checkpoints."""

import json
import logging
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from baselines.crnn.batches import TrainingBatch, batches
from baselines.crnn.model import CrnnModel, ReadingDefaults
from baselines.crnn.plan import TrainingPlan
from baselines.crnn.text_statistics import TextStatistics
from baselines.crnn.trainer import Trainer
from baselines.shared.model_file import StoredArrays
from baselines.shared.network.history import TrainingRun, check_resumable
from baselines.shared.network.optimiser import has_bfloat16, rate_share
from baselines.shared.network.storage import HeaderFormat, header_of
from datagen import Sample
from datagen.core.progress import progress
from datagen.core.wording import counted
from datagen.recognizer import Context

_REPORT_EVERY, _TIMED_CHECKPOINTS = 200, 50  # steps

log = logging.getLogger("baselines")


_FORMAT = HeaderFormat("crnn checkpoint")


class Checkpoint(NamedTuple):
    """All that a training needs to go on as if it had never stopped."""

    arrays: dict[str, np.ndarray]  # the weights in full precision, and the optimisers' state
    alphabet: str
    record: TrainingRun
    statistics: TextStatistics

    def save(self, path: Path) -> None:
        header = {"alphabet": self.alphabet, "record": self.record, **vars(self.statistics)}
        _FORMAT.write(path, {"about": json.dumps(header), **self.arrays})

    @classmethod
    def load(cls, path: Path) -> "Checkpoint":
        def build(arrays: StoredArrays) -> Checkpoint:
            header = header_of(arrays)
            statistics = TextStatistics(Counter(header["characters"]), Counter(header["lines"]))
            state = {name: array for name, array in arrays.items() if name != "about"}
            return cls(state, header["alphabet"], header["record"], statistics)

        return _FORMAT.read(path, build)


def train(
    samples: Sequence[Sample],
    corpus: Iterable[str],
    start: CrnnModel | None,
    manifest: TrainingRun,
    plan: TrainingPlan,
    context: Context,
) -> CrnnModel:
    """Train a new model or go on from `start`, and count the words of `corpus`. A checkpoint resumes exactly."""
    torch.set_num_threads(context.threads)
    torch.manual_seed(context.seed)
    bfloat16 = has_bfloat16()
    path = Path(context.checkpoints, "training.npz") if context.checkpoints else None
    if path and path.exists():
        arrays, alphabet, record, statistics = Checkpoint.load(path)
        check_resumable(record, manifest, path)
        trainer = Trainer(plan, arrays, alphabet, bfloat16)
    else:
        record = {**manifest, "steps": 0, "lines_shown": 0, "lines_widened": 0, "lines_skipped": 0, "cpu_seconds": 0}
        record |= {"bfloat16": bfloat16, "torch": torch.__version__}
        known, alphabet = (start.weights, start.alphabet) if start else (None, "")
        trainer, statistics = Trainer(plan, known, alphabet, bfloat16), TextStatistics()
    began, losses = time.process_time() - record["cpu_seconds"], []
    steps = range(record["steps"], plan.steps)
    bar = progress(iter(steps), "training", "steps", None if plan.minutes else len(steps))
    for step, batch in zip(bar, batches(samples, plan, context.seed, record["steps"]), strict=False):
        if step >= (length := plan.length(step, time.process_time() - began)):
            break
        losses.append(trainer.step(batch, plan.learning_rate * rate_share(step, length)))
        statistics.add(batch.texts)
        _count(record, batch)
        record["cpu_seconds"] = round(time.process_time() - began)
        if (step + 1) % _REPORT_EVERY == 0:
            loss, losses = sum(losses) / len(losses), []
            log.info("step %d of %d: loss %.3f, %d CPU seconds", step + 1, length, loss, record["cpu_seconds"])
        if path and (step + 1) % (_TIMED_CHECKPOINTS if plan.minutes else _REPORT_EVERY) == 0:
            Checkpoint(trainer.state(), trainer.alphabet, record, statistics).save(path)
    _warn_of_unfit_lines(record)
    languages, marks = statistics.spellings(plan, start, trainer.alphabet, corpus), statistics.reads_marks(plan, start)
    history = [*(start.history if start else ()), record]
    defaults = ReadingDefaults.of(statistics.language(plan), marks, languages)
    model = CrnnModel(trainer.network.arrays(), trainer.alphabet, history, plan.shape, languages, marks, defaults)
    return model.averaged_with(start, plan.retain) if start and plan.retain else model


def _count(record: TrainingRun, batch: TrainingBatch) -> None:
    record["steps"] += 1
    record["lines_shown"] += len(batch.texts)
    record["lines_widened"] += batch.widened
    record["lines_skipped"] += batch.skipped


def _warn_of_unfit_lines(record: TrainingRun) -> None:
    if widened := record["lines_widened"]:
        log.warning(
            "widened %s of %s shown, to give CTC a frame for each character. A larger size has more frames",
            f"{widened:,}",
            counted(record["lines_shown"], "line"),
        )
    if skipped := record["lines_skipped"]:
        log.warning(
            "passed over %s with no ink, no text, several lines of ink, or far more text than the image holds",
            counted(skipped, "line"),
        )

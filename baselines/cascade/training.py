"""Training: all cascades together, a stage at a time, and then the verifier."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from baselines.cascade.boosting import train_stage
from baselines.cascade.mining import negatives, positives
from baselines.cascade.model import Model
from baselines.cascade.patches import SHEET_EM
from baselines.cascade.scan import in_threads
from baselines.cascade.sheets import Sheet, sheet_of
from baselines.cascade.stages import Cascades, Stage
from baselines.cascade.verifier_training import train_verifier
from datagen.errors import InputError
from datagen.recognizer import Context
from datagen.sample import Pixels, Sample
from datagen.script.dots import DOTLESS_LABELS

log = logging.getLogger("baselines")

_MOST_WINDOWS = 3000  # of each sign, for a stage
_WINDOWS_A_LETTER = 8
_FEWEST_NEGATIVES = 0.1  # of those asked for: a cascade that finds fewer in all the sheets is finished
_MOST_LETTERS = 400_000  # their sheets and patches take about 2 GB


def train(
    samples: Iterable[Sample], stages: int, hit_rate: float, epochs: int, command: str, context: Context
) -> Model:
    """Train, and keep a checkpoint after each stage and epoch, from which a later call goes on."""
    sheets = _sheets_of(samples)
    boxes = _usual_boxes(sheets)
    checkpoint = context.checkpoints / "cascade.npz" if context.checkpoints else None
    model = Model.load(checkpoint) if checkpoint and checkpoint.exists() else None

    def kept(progress: Model) -> Model:
        if checkpoint:
            progress.save(checkpoint, exact=True)
        return progress

    if not (model and model.epochs):
        for cascades in grow(
            sheets, model.cascades if model else None, stages, hit_rate, context.seed, context.threads
        ):
            model = kept(Model(cascades, boxes, command))
    assert model is not None
    for layers in train_verifier(sheets, model, epochs, context.seed, context.threads):
        model = kept(replace(model, layers=layers, epochs=model.epochs + 1))
    # As they will be saved, so that the model gives the same answers before and after.
    return replace(model, layers=[layer.astype(np.float16).astype(np.float32) for layer in model.layers])


def _sheets_of(samples: Iterable[Sample]) -> list[Sheet]:
    sheets, letters = [], 0
    for sheet in filter(None, map(sheet_of, samples)):
        sheets.append(sheet)
        letters += len(sheet.bodies)
        if letters > _MOST_LETTERS:
            log.warning("the cascades learn from only the first %s letters", f"{letters:,}")
            break
    if not sheets:
        raise InputError(
            "the cascades learn from Arabic pages or lines with letter boxes and baselines, "
            "such as `datagen render pages` makes; the training data has none"
        )
    log.info("%s letters in %s images", f"{letters:,}", f"{len(sheets):,}")
    return sheets


def _usual_boxes(sheets: Sequence[Sheet]) -> Pixels:
    bodies = np.concatenate([sheet.bodies for sheet in sheets])
    boxes = np.concatenate([sheet.boxes - np.tile(sheet.anchors, 2) for sheet in sheets]) / SHEET_EM
    usual = np.zeros((len(DOTLESS_LABELS), 4))
    for body in np.unique(bodies):
        usual[body] = np.median(boxes[bodies == body], axis=0)
    return usual


def grow(
    sheets: Sequence[Sheet], begun: Cascades | None, stages: int, hit_rate: float, seed: int, threads: int
) -> Iterator[Cascades]:
    """Yield the cascades after each stage. A stage depends only on the seed and on those before, so it can resume."""
    letters = np.bincount(np.concatenate([sheet.bodies for sheet in sheets]), minlength=len(DOTLESS_LABELS))
    counts = {
        label: min(int(count) * _WINDOWS_A_LETTER, _MOST_WINDOWS)
        for label, count in zip(DOTLESS_LABELS, letters, strict=True)
        if count
    }
    cascades: dict[str, list[Stage]] = begun.by_label() if begun else {label: [] for label in counts}

    def add_stage(depth: int, alarms: Mapping[str, Pixels], label: str) -> None:
        rng = np.random.default_rng([seed, depth, 1 + DOTLESS_LABELS.index(label)])
        if len(alarms[label]) >= _FEWEST_NEGATIVES * counts[label]:
            shown = positives(sheets, label, cascades[label], counts[label] * 3 // 2, rng)
            if len(shown):
                cascades[label].append(train_stage(shown, alarms[label][: counts[label]], hit_rate, rng))

    for depth in range(max(map(len, cascades.values())), stages):
        growing = {label: cascade for label, cascade in cascades.items() if len(cascade) == depth}
        if not growing:
            return
        alarms = negatives(sheets, growing, max(counts.values()), np.random.default_rng([seed, depth, 0]), threads)
        in_threads(partial(add_stage, depth, alarms), growing, threads)
        grown = Cascades.of({label: cascade for label, cascade in cascades.items() if cascade})
        if not len(grown.labels):
            raise InputError("the training images are too faint: every window in them is blank")
        log.info("stage %d of %d: %d cascades, %s stumps", depth + 1, stages, len(growing), f"{len(grown.splits):,}")
        yield grown

"""Train all cascades together, a stage at a time, and then the verifier.

Each stage draws 1,536 features afresh, and finds its stumps from histograms of their values. Its hard negatives are
the false alarms of the stages before it, mined for all glyphs in one pass over the pages. It grows until it rejects
60% of them, or has 100 stumps. Its threshold is set on held-out positives.
"""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from baselines.cascade.boosting import train_stage
from baselines.cascade.mining import negatives, positives
from baselines.cascade.model import CascadeModel
from baselines.cascade.patches import WORKING_EM
from baselines.cascade.scan import in_threads
from baselines.cascade.stages import Cascades, Stage
from baselines.cascade.training_image import TrainingImage, training_image
from baselines.cascade.verifier_training import train_verifier
from baselines.shared.arrays import Floats
from datagen import Sample
from datagen.arabic.dots import DOTLESS_LABELS
from datagen.core.arrays import Grey
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.wording import counted
from datagen.recognizer import Context

log = logging.getLogger("baselines")

_MAX_WINDOWS = 3000  # positive, and as many negative, for a stage
_WINDOWS_PER_LETTER = 8
_MIN_NEGATIVES = 0.1  # of those asked for: a cascade that finds fewer in all the pages is finished
_MAX_LETTERS = 400_000  # their images and patches take about 2 GB


def train(
    samples: Iterable[Sample], stages: int, hit_rate: float, epochs: int, command: str, context: Context
) -> CascadeModel:
    """Train, and keep a checkpoint after each stage and epoch, from which a later call goes on."""
    pages = _training_images(samples)
    boxes = _median_boxes(pages)
    checkpoint = context.checkpoints / "cascade.npz" if context.checkpoints else None
    model = CascadeModel.load(checkpoint) if checkpoint and checkpoint.exists() else None

    def checkpointed(progress: CascadeModel) -> CascadeModel:
        if checkpoint:
            progress.save(checkpoint, exact=True)
        return progress

    if not (model and model.epochs):
        for cascades in grow(pages, model.cascades if model else None, stages, hit_rate, context.seed, context.threads):
            model = checkpointed(CascadeModel(cascades, boxes, command))
    assert model is not None
    for layers in train_verifier(pages, model, epochs, context.seed, context.threads):
        model = checkpointed(replace(model, layers=layers, epochs=model.epochs + 1))
    # As they will be saved, so that the model gives the same answers before and after.
    return replace(model, layers=[layer.astype(np.float16).astype(np.float32) for layer in model.layers])


def _training_images(samples: Iterable[Sample]) -> list[TrainingImage]:
    pages, letters = [], 0
    for page in filter(None, map(training_image, progress(samples, "preparing", "images"))):
        pages.append(page)
        letters += len(page.bodies)
        if letters > _MAX_LETTERS:
            log.warning("the cascades learn from only the first %s letters", f"{letters:,}")
            break
    if not pages:
        raise InputError(
            "the cascades learn from Arabic pages or lines with letter boxes and baselines, "
            "such as `datagen render pages` makes; the training data has none"
        )
    log.info("%s in %s", counted(letters, "letter"), counted(len(pages), "image"))
    return pages


def _median_boxes(pages: Sequence[TrainingImage]) -> Floats:
    bodies = np.concatenate([page.bodies for page in pages])
    boxes = np.concatenate([page.boxes - np.tile(page.anchors, 2) for page in pages]) / WORKING_EM
    medians = np.zeros((len(DOTLESS_LABELS), 4))
    for body in np.unique(bodies):
        medians[body] = np.median(boxes[bodies == body], axis=0)
    return medians


def grow(
    pages: Sequence[TrainingImage], resumed: Cascades | None, stages: int, hit_rate: float, seed: int, threads: int
) -> Iterator[Cascades]:
    """Yield the cascades after each stage. A stage depends only on the seed and on those before, so it can resume."""
    letters = np.bincount(np.concatenate([page.bodies for page in pages]), minlength=len(DOTLESS_LABELS))
    counts = {
        label: min(int(count) * _WINDOWS_PER_LETTER, _MAX_WINDOWS)
        for label, count in zip(DOTLESS_LABELS, letters, strict=True)
        if count
    }
    cascades: dict[str, list[Stage]] = resumed.by_label() if resumed else {label: [] for label in counts}

    def add_stage(depth: int, false_alarms: Mapping[str, Grey], label: str) -> None:
        rng = np.random.default_rng([seed, depth, 1 + DOTLESS_LABELS.index(label)])
        if len(false_alarms[label]) >= _MIN_NEGATIVES * counts[label]:
            patches = positives(pages, label, cascades[label], counts[label] * 3 // 2, rng)
            if len(patches):
                cascades[label].append(train_stage(patches, false_alarms[label][: counts[label]], hit_rate, rng))

    for depth in range(max(map(len, cascades.values())), stages):
        growing = {label: cascade for label, cascade in cascades.items() if len(cascade) == depth}
        if not growing:
            return
        false_alarms = negatives(pages, growing, max(counts.values()), np.random.default_rng([seed, depth, 0]), threads)
        in_threads(partial(add_stage, depth, false_alarms), growing, threads)
        grown = Cascades.of({label: cascade for label, cascade in cascades.items() if cascade})
        if not len(grown.labels):
            raise InputError("the training images are too faint: every window in them is blank")
        log.info(
            "stage %d of %d: %s, %s",
            depth + 1,
            stages,
            counted(len(growing), "cascade"),
            counted(len(grown.stump_thresholds), "stump"),
        )
        yield grown

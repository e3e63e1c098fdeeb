"""Train the verifier on the training letters and on the cascades' own hits."""

import logging
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import cv2
import numpy as np

from baselines.cascade.haar import ANCHOR
from baselines.cascade.mining import random_level
from baselines.cascade.model import CascadeModel
from baselines.cascade.patches import WORKING_EM
from baselines.cascade.scan import in_threads, scan
from baselines.cascade.training_image import TrainingImage
from baselines.cascade.verifier import (
    BODY,
    NO_LETTER,
    REGRESSION,
    REGRESSION_SCALE,
    SIGN,
    SIZES,
    SPACES,
    normalise_contrast,
    patches_at,
)
from baselines.shared.arrays import Floats, Scores
from baselines.shared.mlp import AdamW, Layers, softmax
from datagen.core.arrays import Grey, Points

log = logging.getLogger("baselines")

_MATCH_RADIUS = (0.115, 0.15)  # in ems: a window is a letter's if their anchors are this near
_MATCH_LOG_SCALE = 0.25
_PROPOSING_STAGES = 8  # shortened cascades make more kinds of mistake to learn from
_AUGMENTED_SHARE = 0.45
_RIPPLE, _RIPPLE_LENGTH = 1.0, 12  # pixels of the training image
_BATCH_SIZE = 256
_LEARNING_RATE = 0.0015
_WARM_UP_STEPS = 200  # of each epoch, since the moments start afresh


def train_verifier(
    pages: Sequence[TrainingImage], model: CascadeModel, epochs: int, seed: int, threads: int
) -> Iterator[Layers]:
    """Yield the layers after each epoch that the model still lacks."""
    cascades = model.cascades.cut(_PROPOSING_STAGES)

    def hits_on(number: int) -> Floats:
        level, pitch, log_scale = random_level(pages[number], np.random.default_rng([seed, number]))
        hits = scan(cascades, level)
        anchors = (np.column_stack([hits.x, hits.y]) + ANCHOR) * pitch
        return np.column_stack([anchors, np.full(len(anchors), log_scale)])

    hits = in_threads(hits_on, range(len(pages)), threads)
    layers = [layer.copy() for layer in model.layers] or _new_layers(np.random.default_rng(seed))
    for epoch in range(model.epochs, epochs):
        rng, optimiser = np.random.default_rng([seed, epoch, 1]), AdamW(layers, weight_decay=0.05, epsilon=1e-7)
        jobs = zip(pages, hits, rng.spawn(len(pages)), strict=True)
        examples = in_threads(lambda job: _training_windows(*job), jobs, threads)
        patches, targets = map(np.concatenate, zip(*examples, strict=True))
        batches = np.array_split(rng.permutation(len(patches)), -(-len(patches) // _BATCH_SIZE))
        for number, batch in enumerate(batches):
            inputs = normalise_contrast(patches[batch])
            # Bolder and thinner strokes.
            inputs += rng.uniform(-0.8, 0.8, (len(batch), 1)).astype(np.float32) * inputs * (1 - inputs)
            schedule = (1 - (epoch + number / len(batches)) / epochs) * min((number + 1) / _WARM_UP_STEPS, 1)
            optimiser.step(inputs, partial(_loss_gradient, targets[batch]), _LEARNING_RATE * schedule)
        log.info("verifier: epoch %d of %d", epoch + 1, epochs)
        yield layers


def _new_layers(rng: np.random.Generator) -> Layers:
    layers = [rng.normal(0, before**-0.5, (before + 1, after)).astype(np.float32) for before, after in pairwise(SIZES)]
    layers[-1] *= 0.1
    return layers


def _training_windows(page: TrainingImage, hits: Floats, rng: np.random.Generator) -> tuple[Grey, Floats]:
    """Return patches, and for each its body, sign, spaces and regression targets."""
    count = len(page.bodies)
    letters = np.column_stack([page.anchors, np.zeros(count)])
    others = np.column_stack([page.others, np.zeros(len(page.others))]).repeat(2, axis=0)
    windows = np.concatenate(
        [
            others + rng.normal(0, (0.08 * WORKING_EM, 0.08 * WORKING_EM, 0.2), others.shape),
            letters + rng.normal(0, (0.045 * WORKING_EM, 0.05 * WORKING_EM, 0.09), (count, 3)),
            (letters + rng.normal(0, (0.25 * WORKING_EM, 0.2 * WORKING_EM, 0.3), (count, 3)))[rng.random(count) < 0.25],
            (hits + rng.normal(0, (1, 1, 0.03), hits.shape))[rng.permutation(len(hits))[: count // 2]],
        ]
    )
    anchors, log_scales = windows[:, :2], windows[:, 2]
    ems = WORKING_EM * np.exp(log_scales[:, None] + rng.normal(0, (0.08, 0.0), anchors.shape))
    across, down = (abs(anchors[:, axis, None] - page.anchors[:, axis]) / _MATCH_RADIUS[axis] for axis in (0, 1))
    distances = np.maximum(across, down) / WORKING_EM
    nearest = distances.argmin(axis=1)
    bodies = np.where(
        (distances.min(axis=1) < 1) & (abs(log_scales) < _MATCH_LOG_SCALE), page.bodies[nearest], NO_LETTER
    )
    points = (np.hstack([page.anchors, page.boxes])[nearest] - np.tile(anchors, 3)) / np.tile(ems, 3)
    targets = np.column_stack(
        [bodies, page.signs[nearest], page.spaces[nearest], REGRESSION_SCALE * points, -REGRESSION_SCALE * log_scales]
    )
    image = page.image
    if rng.random() < _AUGMENTED_SHARE:
        image, anchors = _augmented(page, anchors, rng)
        targets[:, 6:10] = np.nan  # the boxes no longer fit
    return patches_at(image, page.background, anchors, ems), targets.astype(np.float32)


def _augmented(page: TrainingImage, anchors: Points, rng: np.random.Generator) -> tuple[Grey, Points]:
    """Shear, rotate and elastically warp a page, so that five fonts stand for more. Return it and the moved anchors."""
    height, width = page.image.shape
    angle, slant = rng.normal(0, (0.04, 0.07))
    matrix = np.array([[1, slant - angle], [angle, 1]])
    corners = np.array([(0, 0), (width, 0), (0, height), (width, height)]) @ matrix.T
    shift, size = -corners.min(axis=0), np.ptp(corners, axis=0).astype(int).tolist()
    image = cv2.warpAffine(page.image, np.column_stack([matrix, shift]), size, borderValue=page.background)
    knots = rng.normal(0, _RIPPLE, (2, size[1] // _RIPPLE_LENGTH + 2, size[0] // _RIPPLE_LENGTH + 2))
    x, y = (cv2.resize(each, size) for each in knots.astype(np.float32))
    x += np.arange(size[0], dtype=np.float32)
    y += np.arange(size[1], dtype=np.float32)[:, None]
    return cv2.remap(image, x, y, cv2.INTER_LINEAR, borderValue=page.background), anchors @ matrix.T + shift


def _loss_gradient(targets: Floats, outputs: Scores) -> Floats:
    """Cross-entropy for the classes and Huber's loss for the regression. Where no letter is, only the body counts."""
    gradient, rows = np.empty_like(outputs), np.arange(len(outputs))
    for column, part in enumerate((BODY, SIGN)):
        gradient[:, part] = softmax(outputs[:, part])
        gradient[rows, part.start + targets[:, column].astype(int)] -= 1
    gradient[:, SPACES] = 0.5 * (0.5 + 0.5 * np.tanh(outputs[:, SPACES] / 2) - targets[:, 2:4])
    gradient[:, REGRESSION] = np.nan_to_num(3 * (outputs[:, REGRESSION] - targets[:, 4:])).clip(-0.4, 0.4)
    gradient[targets[:, 0] == NO_LETTER, BODY.stop :] = 0
    return gradient / np.float32(len(outputs))

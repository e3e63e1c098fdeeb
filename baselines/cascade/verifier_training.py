"""Training the verifier on the sheets' letters and on the cascades' own hits."""

import logging
from collections.abc import Iterator, Sequence
from functools import partial

import cv2
import numpy as np

from baselines.cascade.haar import ANCHOR
from baselines.cascade.mining import random_level
from baselines.cascade.model import Model
from baselines.cascade.network import Adam, Layers, new_layers
from baselines.cascade.patches import SHEET_EM
from baselines.cascade.scan import in_threads, scan
from baselines.cascade.sheets import Sheet
from baselines.cascade.verifier import (
    BODY,
    NO_LETTER,
    PLACES,
    QUARTERS,
    SIGN,
    SIZES,
    SPACES,
    inputs_of,
    patches_at,
    softmax,
)
from datagen.sample import Pixels

log = logging.getLogger("baselines")

_REACH = (0.115, 0.15)  # in ems: a window is a letter's if their anchors are this near
_SCALE_REACH = 0.25
_PROPOSING_STAGES = 8  # shortened cascades make more kinds of mistake to learn from
_BENT_SHARE = 0.45
_RIPPLE, _RIPPLE_LENGTH = 1.0, 12  # pixels of the sheet
_BATCH = 256
_RATE = 0.0015


def train_verifier(sheets: Sequence[Sheet], model: Model, epochs: int, seed: int, threads: int) -> Iterator[Layers]:
    """Yield the layers after each epoch that the model still lacks."""
    cascades = model.cascades.cut(_PROPOSING_STAGES)

    def hits_on(number: int) -> Pixels:
        level, pitch, off = random_level(sheets[number], np.random.default_rng([seed, number]))
        hits = scan(cascades, level)
        anchors = (np.column_stack([hits.x, hits.y]) + ANCHOR) * pitch
        return np.column_stack([anchors, np.full(len(anchors), off)])

    hits = in_threads(hits_on, range(len(sheets)), threads)
    layers = [layer.copy() for layer in model.layers] or new_layers(SIZES, np.random.default_rng(seed))
    for epoch in range(model.epochs, epochs):
        rng, adam = np.random.default_rng([seed, epoch, 1]), Adam(layers)
        jobs = zip(sheets, hits, rng.spawn(len(sheets)), strict=True)
        lessons = in_threads(lambda job: _lesson(*job), jobs, threads)
        patches, targets = map(np.concatenate, zip(*lessons, strict=True))
        batches = np.array_split(rng.permutation(len(patches)), -(-len(patches) // _BATCH))
        for number, batch in enumerate(batches):
            inputs = inputs_of(patches[batch])
            # Bolder and thinner strokes.
            inputs += rng.uniform(-0.8, 0.8, (len(batch), 1)).astype(np.float32) * inputs * (1 - inputs)
            adam.step(inputs, partial(_slope, targets[batch]), _RATE * (1 - (epoch + number / len(batches)) / epochs))
        log.info("verifier: epoch %d of %d", epoch + 1, epochs)
        yield layers


def _lesson(sheet: Sheet, hits: Pixels, rng: np.random.Generator) -> tuple[Pixels, Pixels]:
    """Return patches, and for each its body, sign, spaces and places."""
    count = len(sheet.bodies)
    letters = np.column_stack([sheet.anchors, np.zeros(count)])
    others = np.column_stack([sheet.others, np.zeros(len(sheet.others))]).repeat(2, axis=0)
    windows = np.concatenate(
        [
            others + rng.normal(0, (0.08 * SHEET_EM, 0.08 * SHEET_EM, 0.2), others.shape),
            letters + rng.normal(0, (0.045 * SHEET_EM, 0.05 * SHEET_EM, 0.09), (count, 3)),
            (letters + rng.normal(0, (0.25 * SHEET_EM, 0.2 * SHEET_EM, 0.3), (count, 3)))[rng.random(count) < 0.25],
            (hits + rng.normal(0, (1, 1, 0.03), hits.shape))[rng.permutation(len(hits))[: count // 2]],
        ]
    )
    anchors, offs = windows[:, :2], windows[:, 2]
    ems = SHEET_EM * np.exp(offs[:, None] + rng.normal(0, (0.08, 0.0), anchors.shape))
    across, down = (abs(anchors[:, axis, None] - sheet.anchors[:, axis]) / _REACH[axis] for axis in (0, 1))
    distances = np.maximum(across, down) / SHEET_EM
    nearest = distances.argmin(axis=1)
    bodies = np.where((distances.min(axis=1) < 1) & (abs(offs) < _SCALE_REACH), sheet.bodies[nearest], NO_LETTER)
    points = (np.hstack([sheet.anchors, sheet.boxes])[nearest] - np.tile(anchors, 3)) / np.tile(ems, 3)
    targets = np.column_stack(
        [bodies, sheet.signs[nearest], sheet.spaces[nearest], QUARTERS * points, -QUARTERS * offs]
    )
    image = sheet.image
    if rng.random() < _BENT_SHARE:
        image, anchors = _bent(sheet, anchors, rng)
        targets[:, 6:10] = np.nan  # the boxes no longer fit
    return patches_at(image, sheet.paper, anchors, ems), targets.astype(np.float32)


def _bent(sheet: Sheet, anchors: Pixels, rng: np.random.Generator) -> tuple[Pixels, Pixels]:
    """Slant, turn and ripple a sheet, so that five fonts stand for more. Return it and the moved anchors."""
    height, width = sheet.image.shape
    turn, slant = rng.normal(0, (0.04, 0.07))
    matrix = np.array([[1, slant - turn], [turn, 1]])
    corners = np.array([(0, 0), (width, 0), (0, height), (width, height)]) @ matrix.T
    shift, size = -corners.min(axis=0), np.ptp(corners, axis=0).astype(int).tolist()
    image = cv2.warpAffine(sheet.image, np.column_stack([matrix, shift]), size, borderValue=sheet.paper)
    knots = rng.normal(0, _RIPPLE, (2, size[1] // _RIPPLE_LENGTH + 2, size[0] // _RIPPLE_LENGTH + 2))
    x, y = (cv2.resize(each, size) for each in knots.astype(np.float32))
    x += np.arange(size[0], dtype=np.float32)
    y += np.arange(size[1], dtype=np.float32)[:, None]
    return cv2.remap(image, x, y, cv2.INTER_LINEAR, borderValue=sheet.paper), anchors @ matrix.T + shift


def _slope(targets: Pixels, outputs: Pixels) -> Pixels:
    """Cross-entropy for the classes and Huber's loss for the places. Where no letter is, only the body counts."""
    slope, rows = np.empty_like(outputs), np.arange(len(outputs))
    for column, part in enumerate((BODY, SIGN)):
        slope[:, part] = softmax(outputs[:, part])
        slope[rows, part.start + targets[:, column].astype(int)] -= 1
    slope[:, SPACES] = 0.5 * (0.5 + 0.5 * np.tanh(outputs[:, SPACES] / 2) - targets[:, 2:4])
    slope[:, PLACES] = np.nan_to_num(3 * (outputs[:, PLACES] - targets[:, 4:])).clip(-0.4, 0.4)
    slope[targets[:, 0] == NO_LETTER, BODY.stop :] = 0
    return slope

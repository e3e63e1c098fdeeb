"""Rescore each window that a cascade passed with an MLP, which also regresses its box and tells its dots and spaces."""

from typing import NamedTuple

import numpy as np

from baselines.cascade.letters import SIGNS
from baselines.cascade.patches import WORKING_EM, crop_patches
from baselines.shared.arrays import Floats, Ink, Probabilities, Scores
from baselines.shared.mlp import Layers, activations, softmax
from datagen.arabic.dots import DOTLESS_LABELS
from datagen.core.arrays import Grey, Points

NO_LETTER = len(DOTLESS_LABELS)
# The outputs. Regression targets are measured from the window's anchor, in quarters of its em.
BODY = slice(0, NO_LETTER + 1)
SIGN = slice(BODY.stop, BODY.stop + len(SIGNS))
SPACES = slice(SIGN.stop, SIGN.stop + 2)
REGRESSION = slice(SPACES.stop, SPACES.stop + 7)  # the anchor, the box, and the log of the em
REGRESSION_SCALE = 4

_SIDE, _EM, _ANCHOR = 32, 22, (16, 20)
SIZES = (_SIDE**2, 448, 256, 192, REGRESSION.stop)
_MIN_CONTRAST = 60
_BATCH = 2048


class Predictions(NamedTuple):
    """What the verifier predicts for each window."""

    bodies: Probabilities  # probabilities
    signs: Scores  # logits, as are the spaces
    spaces: Scores
    anchors: Points
    boxes: Floats
    ems: Floats


def patches_at(image: Grey, background: int, anchors: Points, ems: Floats) -> Grey:
    """Return the verifier's patch at each anchor, flattened. `ems` is [window, 2]: the em across and down."""
    return crop_patches(image, background, anchors, ems / _EM, _SIDE, _ANCHOR).reshape(-1, _SIDE**2)


def normalise_contrast(patches: Grey) -> Ink:
    """Return ink from 0 to 1, whatever the tones of the ink and the paper."""
    lightest, darkest = patches.max(axis=1, keepdims=True), patches.min(axis=1, keepdims=True)
    ink: Ink = (lightest - patches) * (1 / np.maximum(lightest - darkest, _MIN_CONTRAST).astype(np.float32))
    return ink


def verify(layers: Layers, image: Grey, background: int, anchors: Points, ems: Floats) -> Predictions:
    """Score windows of an image whose type has about WORKING_EM pixels to the em."""
    outputs = np.empty((len(anchors), REGRESSION.stop), np.float32)
    for start in range(0, len(anchors), _BATCH):
        some = slice(start, start + _BATCH)
        patches = patches_at(image, background, anchors[some], np.repeat(ems[some, None], 2, axis=1))
        outputs[some] = activations(layers, normalise_contrast(patches))[-1]
    regression = outputs[:, REGRESSION] / REGRESSION_SCALE
    points = np.tile(anchors, 3) + regression[:, :6] * ems[:, None]
    better_ems = np.clip(ems * np.exp(regression[:, 6].clip(-1, 1)), WORKING_EM / 2, WORKING_EM * 2)
    bodies = softmax(outputs[:, BODY])
    return Predictions(bodies, outputs[:, SIGN], outputs[:, SPACES], points[:, :2], points[:, 2:], better_ems)

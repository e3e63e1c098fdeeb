"""A second look at each window that a cascade passed: how sure it is, the exact box, the dots and the spaces."""

from typing import NamedTuple

import numpy as np

from baselines.cascade.dots import SIGNS
from baselines.cascade.network import Layers, activations
from baselines.cascade.patches import SHEET_EM, cut
from datagen.sample import Pixels
from datagen.script.dots import DOTLESS_LABELS

NO_LETTER = len(DOTLESS_LABELS)
# The outputs. Places are measured from the window's anchor, in quarters of its em.
BODY = slice(0, NO_LETTER + 1)
SIGN = slice(BODY.stop, BODY.stop + len(SIGNS))
SPACES = slice(SIGN.stop, SIGN.stop + 2)
PLACES = slice(SPACES.stop, SPACES.stop + 7)  # the anchor, the box, and the log of the em
QUARTERS = 4

_SIDE, _EM, _ANCHOR = 32, 22, (16, 20)
SIZES = (_SIDE**2, 448, 256, 192, PLACES.stop)
_LEAST_CONTRAST = 60
_BATCH = 2048


class Verdicts(NamedTuple):
    bodies: Pixels  # probabilities
    signs: Pixels  # logits, as are the spaces
    spaces: Pixels
    anchors: Pixels
    boxes: Pixels
    ems: Pixels


def patches_at(image: Pixels, paper: int, anchors: Pixels, ems: Pixels) -> Pixels:
    """`ems` is [window, 2]: the em across and down."""
    return cut(image, paper, anchors, ems / _EM, _SIDE, _ANCHOR).reshape(-1, _SIDE**2)


def inputs_of(patches: Pixels) -> Pixels:
    """Return ink from 0 to 1, whatever the tones of the ink and the paper."""
    lightest, darkest = patches.max(axis=1, keepdims=True), patches.min(axis=1, keepdims=True)
    return (lightest - patches) * (1 / np.maximum(lightest - darkest, _LEAST_CONTRAST).astype(np.float32))


def softmax(logits: Pixels) -> Pixels:
    powers = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -30))
    return powers / powers.sum(axis=1, keepdims=True)


def verify(layers: Layers, image: Pixels, paper: int, anchors: Pixels, ems: Pixels) -> Verdicts:
    """Judge windows of an image whose type has about SHEET_EM pixels to the em."""
    outputs = np.empty((len(anchors), PLACES.stop), np.float32)
    for start in range(0, len(anchors), _BATCH):
        some = slice(start, start + _BATCH)
        patches = patches_at(image, paper, anchors[some], np.repeat(ems[some, None], 2, axis=1))
        outputs[some] = activations(layers, inputs_of(patches))[-1]
    places = outputs[:, PLACES] / QUARTERS
    points = np.tile(anchors, 3) + places[:, :6] * ems[:, None]
    better_ems = np.clip(ems * np.exp(places[:, 6].clip(-1, 1)), SHEET_EM / 2, SHEET_EM * 2)
    bodies = softmax(outputs[:, BODY])
    return Verdicts(bodies, outputs[:, SIGN], outputs[:, SPACES], points[:, :2], points[:, 2:], better_ems)

"""Run a line model's network on a strip."""

import numpy as np

from baselines.crnn.eight_bits import eight_bit_arrays
from baselines.crnn.graph import graph_of
from baselines.crnn.model import CrnnModel
from baselines.shared.arrays import Probabilities
from baselines.shared.network.session import Session
from datagen.core.arrays import Coverage


class Inference:
    """A line model's network, to be called on a strip."""

    def __init__(self, model: CrnnModel, threads: int = 1) -> None:
        shape, weights, classes = model.shape, model.weights, len(model.alphabet) + 1
        self._session = Session(graph_of(shape), eight_bit_arrays(shape, weights), threads)
        used = (np.arange(shape.frames_per_step)[:, None] * shape.classes + np.arange(classes)).ravel()
        self._output_layer = {
            "out.weight": np.ascontiguousarray(weights["out.weight"][used].T),
            "out.bias": weights["out.bias"][used],
            "out.shape": np.array([-1, classes], np.int64),
        }

    def __call__(self, strip: Coverage) -> Probabilities:
        """Return the probability of each [frame, class]."""
        return self._session({"strip": strip[None, None], **self._output_layer})

"""Run a network in ONNX Runtime, so that reading needs no PyTorch."""

import os
from collections.abc import Mapping

import numpy as np

from baselines.crnn.graph import graph_of, initializers
from baselines.crnn.model import CrnnModel
from baselines.shared.arrays import Floats, Probabilities, Weights
from datagen.core.arrays import Coverage


class Session:
    """A graph with its weights, to be called on its inputs."""

    def __init__(self, graph: bytes, weights: Mapping[str, Weights], threads: int) -> None:
        # Its official builds report to Microsoft, and only this, set before the import, stops all of that.
        os.environ["ORT_DISABLE_TELEMETRY"] = "1"
        import onnxruntime

        onnxruntime.disable_telemetry_events()  # in case the program had imported it already
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.inter_op_num_threads = threads, 1
        options.enable_mem_pattern = False  # a plan for each width would be used once
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        arrays = [np.ascontiguousarray(array, np.float32) for array in weights.values()]
        # The session may go on using their memory, so they are kept.
        self._initializers = [onnxruntime.OrtValue.ortvalue_from_numpy(array) for array in arrays]
        options.add_external_initializers(list(weights), self._initializers)
        self._session = onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
        self._arguments = graph, weights, threads

    def __reduce__(self) -> tuple[type, tuple[bytes, Mapping[str, Weights], int]]:
        """A session can't be copied to another process, so it is made again there."""
        return Session, self._arguments

    def __call__(self, inputs: Mapping[str, np.ndarray]) -> Floats:
        output: Floats = self._session.run(None, inputs)[0]
        return output


class Inference:
    """A line model's network, to be called on a strip."""

    def __init__(self, model: CrnnModel, threads: int = 1) -> None:
        shape, weights, classes = model.shape, model.weights, len(model.alphabet) + 1
        self._session = Session(graph_of(shape), initializers(shape, weights), threads)
        used = (np.arange(shape.frames_per_step)[:, None] * shape.classes + np.arange(classes)).ravel()
        self._output_layer = {
            "out.weight": np.ascontiguousarray(weights["out.weight"][used].T),
            "out.bias": weights["out.bias"][used],
            "out.shape": np.array([-1, classes], np.int64),
        }

    def __call__(self, strip: Coverage) -> Probabilities:
        """Return the probability of each [frame, class]."""
        return self._session({"strip": strip[None, None] * np.float32(1 / 255), **self._output_layer})

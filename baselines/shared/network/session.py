"""Run a network in ONNX Runtime, so that reading needs no PyTorch."""

import os
from collections.abc import Mapping

import numpy as np

from baselines.shared.arrays import Floats, Weights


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
        arrays = [
            np.ascontiguousarray(each, np.float32 if each.dtype.kind == "f" else None) for each in weights.values()
        ]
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

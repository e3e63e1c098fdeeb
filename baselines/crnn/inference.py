"""The network in ONNX Runtime, so that reading needs no PyTorch. Its graph is built here, from a model's arrays."""

import os

import numpy as np

from baselines.crnn import protobuf
from baselines.crnn.model import Model
from baselines.shared.arrays import Probabilities, Weights
from datagen.core.arrays import Coverage

_EPSILON = 1e-5  # PyTorch's, in batch normalisation
_GATE_ORDER = [0, 3, 1, 2]  # PyTorch has input, forget, cell, output; ONNX has input, output, forget, cell


class Inference:
    def __init__(self, model: Model, threads: int = 1) -> None:
        # Its official builds report to Microsoft, and only this, set before the import, stops all of that.
        os.environ["ORT_DISABLE_TELEMETRY"] = "1"
        import onnxruntime

        onnxruntime.disable_telemetry_events()  # in case the program had imported it already
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.inter_op_num_threads = threads, 1
        options.enable_mem_pattern = False  # a plan for each width would be used once
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        self._session = onnxruntime.InferenceSession(build_graph(model), options, ["CPUExecutionProvider"])
        self._arguments = model, threads

    def __reduce__(self) -> tuple[type, tuple[Model, int]]:
        """A session can't be copied to another process, so it is made again there."""
        return Inference, self._arguments

    def __call__(self, strip: Coverage) -> Probabilities:
        """Return the probability of each [frame, class]."""
        return self._session.run(None, {"strip": strip[None, None] * np.float32(1 / 255)})[0]


def build_graph(model: Model) -> bytes:
    shape, weights, classes = model.shape, model.weights, len(model.alphabet) + 1
    nodes: list[bytes] = []
    tensors: list[bytes] = []

    def apply(operator: str, *inputs: str | np.ndarray, **attributes: protobuf.Attribute) -> str:
        names = []
        for each in inputs:
            names.append(each if isinstance(each, str) else f"constant{len(tensors)}")
            if not isinstance(each, str):
                tensors.append(protobuf.tensor(names[-1], each))
        nodes.append(protobuf.node(operator, names, output := f"{operator}{len(nodes)}", **attributes))
        return output

    def normalised(number: int) -> tuple[Weights, Weights]:
        """Return a convolution's kernel and bias, with its batch normalisation folded in."""
        scale = weights[f"norms.{number}.weight"] / np.sqrt(weights[f"norms.{number}.running_var"] + _EPSILON)
        bias = weights[f"norms.{number}.bias"] - scale * weights[f"norms.{number}.running_mean"]
        return weights[f"convolutions.{number}.weight"] * scale[:, None, None, None], bias

    def gates(name: str) -> Weights:
        both = np.stack([weights[f"lstm.{name}_{way}"] for way in ("l0", "l0_reverse")])
        return both.reshape(2, 4, -1)[:, _GATE_ORDER].reshape(both.shape)

    def reshaped(value: str, *sizes: int) -> str:
        return apply("Reshape", value, np.array([-1, *sizes]))

    maps = "strip"
    for number, layer in enumerate(shape.convolutions):
        maps = apply("Relu", apply("Conv", maps, *normalised(number), strides=layer[2:], pads=(1, 1, 1, 1)))
    kernel, bias = normalised(len(shape.convolutions))
    columns = reshaped(apply("Transpose", maps, perm=(0, 3, 2, 1)), kernel.shape[1])
    steps = apply("Relu", apply("Gemm", columns, kernel[:, :, 0, 0], bias, transB=1))
    lstm = gates("weight_ih"), gates("weight_hh"), np.hstack([gates("bias_ih"), gates("bias_hh")])
    sequence = reshaped(steps, 1, shape.features)
    states = apply("LSTM", sequence, *lstm, direction="bidirectional", hidden_size=shape.features // 2)
    steps = apply("Add", steps, reshaped(states, shape.features))
    used = (np.arange(shape.frames_per_step)[:, None] * shape.classes + np.arange(classes)).ravel()
    scores = apply("Gemm", steps, weights["out.weight"][used], weights["out.bias"][used], transB=1)
    result = protobuf.variable(apply("Softmax", reshaped(scores, classes), axis=1), "frames", classes)
    return protobuf.model(nodes, tensors, protobuf.variable("strip", 1, 1, shape.strip.height, "columns"), result)

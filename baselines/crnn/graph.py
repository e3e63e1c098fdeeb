"""Describe the network as an ONNX graph that holds no weights, so that one graph serves every model of its shape.

Importing `onnx` takes longer than reading a page, so the graphs of the named sizes are shipped in `graphs/`.
After a change here or in `SIZES`, call `write_graphs`.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from baselines.crnn.shape import SIZES, NetworkShape
from baselines.shared.arrays import Weights
from datagen.core.errors import import_extra

GRAPHS = Path(__file__).with_name("graphs")
_IR_VERSION, _OPSET = 8, 17
_EPSILON = 1e-5  # PyTorch's, in batch normalisation
_GATE_ORDER = [0, 3, 1, 2]  # PyTorch has input, forget, cell, output; ONNX has input, output, forget, cell


def graph_of(shape: NetworkShape) -> bytes:
    """Return the serialised graph of a network: a shipped one if its size is named, or else a new one."""
    name = next((name for name, size in SIZES.items() if size == shape), None)
    return (GRAPHS / f"{name}.onnx").read_bytes() if name else build_graph(shape)


def initializers(shape: NetworkShape, weights: dict[str, Weights]) -> dict[str, Weights]:
    """Return the arrays that the graph names, from PyTorch's. Batch normalisation is folded into each convolution."""

    def gates(name: str) -> Weights:
        both = np.stack([weights[f"lstm.{name}_{way}"] for way in ("l0", "l0_reverse")])
        return both.reshape(2, 4, -1)[:, _GATE_ORDER].reshape(both.shape)

    arrays = {"lstm.W": gates("weight_ih"), "lstm.R": gates("weight_hh")}
    arrays["lstm.B"] = np.hstack([gates("bias_ih"), gates("bias_hh")])
    for number in range(len(shape.convolutions) + 1):
        scale = weights[f"norms.{number}.weight"] / np.sqrt(weights[f"norms.{number}.running_var"] + _EPSILON)
        kernel = weights[f"convolutions.{number}.weight"] * scale[:, None, None, None]
        arrays[f"kernel.{number}"] = kernel if number < len(shape.convolutions) else kernel[:, :, 0, 0]
        arrays[f"bias.{number}"] = weights[f"norms.{number}.bias"] - scale * weights[f"norms.{number}.running_mean"]
    return {name: np.ascontiguousarray(array, np.float32) for name, array in arrays.items()}


def build_graph(shape: NetworkShape) -> bytes:
    """Return the serialised graph from a strip to the probability of each [frame, class].

    The output layer's size depends on the model's alphabet, so its arrays are inputs, as the strip is.
    """
    import_extra("onnx", "train")
    from onnx import NodeProto, TensorProto, helper

    arrays = initializers(shape, {name: np.ones(size, np.float32) for name, size in shape.arrays().items()})
    tensors = [
        TensorProto(
            name=name,
            data_type=TensorProto.FLOAT,
            dims=array.shape,
            data_location=TensorProto.EXTERNAL,
            external_data=[{"key": "location", "value": "#model"}],  # to ONNX, a leading # means in memory
        )
        for name, array in arrays.items()
    ]
    nodes: list[NodeProto] = []

    def apply(operator: str, *inputs: str, **attributes: int | str | Sequence[int]) -> str:
        nodes.append(helper.make_node(operator, inputs, [output := f"{operator}{len(nodes)}"]))
        nodes[-1].attribute.extend(helper.make_attribute(*pair) for pair in attributes.items())
        return output

    def reshaped(value: str, *sizes: int) -> str:
        return apply("Reshape", value, apply("Constant", value_ints=(-1, *sizes)))

    maps, last = "strip", len(shape.convolutions)
    for number, layer in enumerate(shape.convolutions):
        sums = apply("Conv", maps, f"kernel.{number}", f"bias.{number}", strides=layer[2:], pads=(1, 1, 1, 1))
        maps = apply("Relu", sums)
    columns = reshaped(apply("Transpose", maps, perm=(0, 3, 2, 1)), arrays[f"kernel.{last}"].shape[1])
    steps = apply("Relu", apply("Gemm", columns, f"kernel.{last}", f"bias.{last}", transB=1))
    lstm = reshaped(steps, 1, shape.features), "lstm.W", "lstm.R", "lstm.B"
    states = apply("LSTM", *lstm, direction="bidirectional", hidden_size=shape.features // 2)
    steps = apply("Add", steps, reshaped(states, shape.features))
    scores = apply("Reshape", apply("Gemm", steps, "out.weight", "out.bias"), "out.shape")
    output = helper.make_tensor_value_info(apply("Softmax", scores, axis=1), TensorProto.FLOAT, ["frames", "classes"])
    inputs = [
        helper.make_tensor_value_info("strip", TensorProto.FLOAT, [1, 1, shape.strip.height, "columns"]),
        helper.make_tensor_value_info("out.weight", TensorProto.FLOAT, [shape.features, "outputs"]),
        helper.make_tensor_value_info("out.bias", TensorProto.FLOAT, ["outputs"]),
        helper.make_tensor_value_info("out.shape", TensorProto.INT64, [2]),
    ]
    graph = helper.make_graph(nodes, "crnn", inputs, [output], tensors)
    model = helper.make_model(graph, ir_version=_IR_VERSION, opset_imports=[helper.make_opsetid("", _OPSET)])
    return bytes(model.SerializeToString())


def write_graphs() -> None:
    """Write the shipped graph of each named size."""
    for name, shape in SIZES.items():
        (GRAPHS / f"{name}.onnx").write_bytes(build_graph(shape))

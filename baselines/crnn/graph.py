"""Describe each network as an ONNX graph that holds no weights, so that one graph serves every model of its shape.

Importing `onnx` takes longer than reading a page, so the graphs of the named sizes are shipped in `graphs/`.
After a change here or in `shape`, call `write_graphs`.
"""

from pathlib import Path

import numpy as np

from baselines.crnn.eight_bits import eight_bit_arrays
from baselines.crnn.shape import LETTER_ARRAYS, LETTER_LAYERS, LETTER_SIDE, SIZES, NetworkShape
from baselines.shared.network.graph import GraphBuilder, folded_convolutions

GRAPHS = Path(__file__).with_name("graphs")
LETTER_GRAPH = GRAPHS / "letters.onnx"
_LSTM = "com.microsoft.DynamicQuantizeLSTM"  # ONNX Runtime's own
_FLOAT = 1  # the number of that type in ONNX


def graph_of(shape: NetworkShape) -> bytes:
    """Return the serialised graph of a network: a shipped one if its size is named, or else a new one."""
    name = next((name for name, size in SIZES.items() if size.is_like(shape)), None)
    return (GRAPHS / f"{name}.onnx").read_bytes() if name else build_graph(shape)


def build_graph(shape: NetworkShape) -> bytes:
    """Return the serialised graph from a strip to the probability of each [frame, class].

    The output layer's size depends on the model's alphabet, so its arrays are inputs, as the strip is.
    """
    arrays = eight_bit_arrays(shape, {name: np.ones(size, np.float32) for name, size in shape.arrays().items()})
    graph, maps = GraphBuilder(arrays), "strip"
    apply, reshaped = graph.apply, graph.reshaped
    graph.input(maps, 1, 1, shape.strip.height, "columns", kind="UINT8")
    for number, (strides, pad) in enumerate([*((layer[2:], 1) for layer in shape.convolutions), ((1, 1), 0)]):
        kernel = (f"{part}.{number}" for part in ("kernel", "scale", "zero"))
        # An output has no numbers under 0, so that serves as ReLU.
        operands = maps, "one", "zero", *kernel, "one", "zero", f"bias.{number}"
        maps = apply("QLinearConv", *operands, strides=strides, pads=(pad,) * 4)
    columns = reshaped(apply("Transpose", maps, perm=(0, 2, 3, 1)), shape.features)
    steps = apply("Mul", apply("Cast", columns, to=_FLOAT), "steps")
    lstm = reshaped(steps, 1, shape.features), "lstm.W", "lstm.R", "lstm.B", "", "", "", ""
    scales = (f"lstm.{name}.{part}" for name in "WR" for part in ("scale", "zero"))
    states = apply(_LSTM, *lstm, *scales, direction="bidirectional", hidden_size=shape.features // 2)
    steps = apply("Add", steps, reshaped(states, shape.features))
    out = graph.input("out.weight", shape.features, "outputs"), graph.input("out.bias", "outputs")
    scores = apply("Reshape", apply("Gemm", steps, *out), graph.input("out.shape", 2, kind="INT64"))
    return graph.serialised(apply("Softmax", scores, axis=1), "frames", "classes")


def build_letter_graph() -> bytes:
    """Return the serialised graph from squares to the features of each, which the output layer weighs."""
    weights = {name: np.ones(size, np.float32) for name, size in LETTER_ARRAYS.items()}
    graph = GraphBuilder(folded_convolutions(weights, len(LETTER_LAYERS)))
    maps = graph.input("squares", "letters", 1, LETTER_SIDE, LETTER_SIDE)
    for number, layer in enumerate(LETTER_LAYERS):
        maps = graph.convolved(maps, number, layer[2:], (1, 1))
    return graph.serialised(graph.apply("Flatten", maps), "letters", "features")


def write_graphs() -> None:
    """Write the shipped graphs: that of each named size, and the letter classifier's."""
    for name, shape in SIZES.items():
        (GRAPHS / f"{name}.onnx").write_bytes(build_graph(shape))
    LETTER_GRAPH.write_bytes(build_letter_graph())

"""Describe each network as an ONNX graph that holds no weights, so that one graph serves every model of its shape.

Importing `onnx` takes longer than reading a page, so the graphs of the named sizes are shipped in `graphs/`.
After a change here or in `shape`, call `write_graphs`.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from baselines.crnn.shape import LETTER_ARRAYS, LETTER_LAYERS, LETTER_SIDE, SIZES, Convolution, NetworkShape
from baselines.shared.arrays import Weights
from baselines.shared.network.graph import GraphBuilder, folded_convolutions

GRAPHS = Path(__file__).with_name("graphs")
LETTER_GRAPH = GRAPHS / "letters.onnx"
_GATE_ORDER = [0, 3, 1, 2]  # PyTorch has input, forget, cell, output; ONNX has input, output, forget, cell


def graph_of(shape: NetworkShape) -> bytes:
    """Return the serialised graph of a network: a shipped one if its size is named, or else a new one."""
    name = next((name for name, size in SIZES.items() if size.is_like(shape)), None)
    return (GRAPHS / f"{name}.onnx").read_bytes() if name else build_graph(shape)


def initializers(shape: NetworkShape, weights: dict[str, Weights]) -> dict[str, Weights]:
    """Return the arrays that a line model's graph names, from PyTorch's."""

    def gates(name: str) -> Weights:
        both = np.stack([weights[f"lstm.{name}_{way}"] for way in ("l0", "l0_reverse")])
        return both.reshape(2, 4, -1)[:, _GATE_ORDER].reshape(both.shape)

    arrays = {"lstm.W": gates("weight_ih"), "lstm.R": gates("weight_hh")}
    arrays["lstm.B"] = np.hstack([gates("bias_ih"), gates("bias_hh")])
    last = len(shape.convolutions)
    arrays |= folded_convolutions(weights, last + 1)
    arrays[f"kernel.{last}"] = arrays[f"kernel.{last}"][:, :, 0, 0]
    return arrays


def _convolved(graph: GraphBuilder, maps: str, layers: Sequence[Convolution]) -> str:
    for number, layer in enumerate(layers):
        maps = graph.convolved(maps, number, layer[2:], (1, 1))
    return maps


def build_graph(shape: NetworkShape) -> bytes:
    """Return the serialised graph from a strip to the probability of each [frame, class].

    The output layer's size depends on the model's alphabet, so its arrays are inputs, as the strip is.
    """
    arrays = initializers(shape, {name: np.ones(size, np.float32) for name, size in shape.arrays().items()})
    graph, last = GraphBuilder(arrays), len(shape.convolutions)
    apply, reshaped = graph.apply, graph.reshaped
    maps = _convolved(graph, graph.input("strip", 1, 1, shape.strip.height, "columns"), shape.convolutions)
    columns = reshaped(apply("Transpose", maps, perm=(0, 3, 2, 1)), arrays[f"kernel.{last}"].shape[1])
    steps = apply("Relu", apply("Gemm", columns, f"kernel.{last}", f"bias.{last}", transB=1))
    lstm = reshaped(steps, 1, shape.features), "lstm.W", "lstm.R", "lstm.B"
    states = apply("LSTM", *lstm, direction="bidirectional", hidden_size=shape.features // 2)
    steps = apply("Add", steps, reshaped(states, shape.features))
    out = graph.input("out.weight", shape.features, "outputs"), graph.input("out.bias", "outputs")
    scores = apply("Reshape", apply("Gemm", steps, *out), graph.input("out.shape", 2, kind="INT64"))
    return graph.serialised(apply("Softmax", scores, axis=1), "frames", "classes")


def build_letter_graph() -> bytes:
    """Return the serialised graph from squares to the features of each, which the output layer weighs."""
    weights = {name: np.ones(size, np.float32) for name, size in LETTER_ARRAYS.items()}
    graph = GraphBuilder(folded_convolutions(weights, len(LETTER_LAYERS)))
    maps = _convolved(graph, graph.input("squares", "letters", 1, LETTER_SIDE, LETTER_SIDE), LETTER_LAYERS)
    return graph.serialised(graph.apply("Flatten", maps), "letters", "features")


def write_graphs() -> None:
    """Write the shipped graphs: that of each named size, and the letter classifier's."""
    for name, shape in SIZES.items():
        (GRAPHS / f"{name}.onnx").write_bytes(build_graph(shape))
    LETTER_GRAPH.write_bytes(build_letter_graph())

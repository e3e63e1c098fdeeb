"""Describe the line finder: a U-Net that marks each line's core, and says what it can see of the line's role.

Its input is the page, reduced until a line is about `LINE_HEIGHT` pixels tall. Importing `onnx` takes longer than
reading a page, so the graph is shipped: after a change here, write `build_graph()` to `GRAPH`.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from baselines.shared.arrays import Floats, Scores, Weights
from baselines.shared.network.graph import GraphBuilder, folded_convolutions
from baselines.shared.network.storage import convolution_arrays

GRAPH = Path(__file__).with_name("finder.onnx")
LINE_HEIGHT = 15.0
COARSEST_STRIDE = 32

REGION_TYPES = (
    "paragraph", "heading", "list", "verse", "table", "field", "figure", "gloss", "caption", "footnote", "header",
    "page-number",
)  # fmt: skip
TRAITS = (
    "starts_region", "ends_region", "starts_cell", "ends_cell", "starts_item", "in_table_head", "handwritten",
    "follows_line_above", "leads_to_line_below",
)  # fmt: skip

# The output has a pixel for every 4 × 4 of the input. Each mask takes four channels, for 2 × 2 finer ones.
CORE, EMPTY_CELL, CELL_EDGE = range(3)
MASKS = slice(0, 12)
EXTENTS = slice(12, 14)  # see `extent_scores`
DIRECTION = slice(14, 16)  # the unit vector from a line's left end to its right
TYPES = slice(16, 16 + len(REGION_TYPES))
TRAIT_SCORES = slice(TYPES.stop, TYPES.stop + len(TRAITS))
OUTPUTS = TRAIT_SCORES.stop

RGB = NDArray[np.uint8]
Finder = Callable[[Floats], Scores]  # from `finder_input` to [channel, row, column]


class Layer(NamedTuple):
    """A convolution with batch normalisation and ReLU, whose output may be added to an earlier layer's."""

    channels: int
    kernel: tuple[int, int] = (3, 3)
    stride: int = 1
    added_to: int | None = None
    enlarged: bool = False  # to twice its size, before it is added

    @property
    def padding(self) -> tuple[int, int]:
        return (self.kernel[0] - 1) // 2, (self.kernel[1] - 1) // 2


LAYERS = (
    Layer(16, (4, 4), 2),
    Layer(32, stride=2),
    Layer(48),
    Layer(64, stride=2),
    Layer(64, added_to=3),
    Layer(96, stride=2),
    Layer(96, added_to=5),
    Layer(128, stride=2),
    # Long kernels see along a row or down a column, as far as a table's next cell or a column's gutter.
    Layer(128, (1, 5), added_to=7),
    Layer(128, (5, 1), added_to=8),
    Layer(128, added_to=9),
    Layer(128, (1, 5), added_to=10),
    Layer(128, (5, 1), added_to=11),
    Layer(96, (1, 1), added_to=6, enlarged=True),
    Layer(96),
    Layer(64, (1, 1), added_to=4, enlarged=True),
    Layer(64),
    Layer(48, (1, 1), added_to=2, enlarged=True),
    Layer(48),
    Layer(64, (1, 1)),
)
KERNELS = [
    (layer.channels, into, *layer.kernel)
    for layer, into in zip(LAYERS, [3, *(layer.channels for layer in LAYERS)], strict=False)
]
FINDER_ARRAYS = convolution_arrays(KERNELS) | {
    "out.weight": (OUTPUTS, LAYERS[-1].channels, 1, 1),
    "out.bias": (OUTPUTS,),
}


def extent_scores(ascent: Floats, descent: Floats) -> Floats:
    """Return what the network is to output for lines that reach so far above and below their baselines."""
    return np.stack([np.log(ascent / LINE_HEIGHT), descent / ascent], axis=-1)


def extents_of(scores: Floats) -> tuple[Floats, Floats]:
    """Undo `extent_scores`."""
    ascent = LINE_HEIGHT * np.exp(scores[..., 0].clip(-2, 3))
    return ascent, ascent * scores[..., 1].clip(0, 1.5)


def finder_input(image: RGB) -> Floats:
    """Return an image as [1, channel, row, column], padded to a size that the network can halve."""
    below, beside = (-side % COARSEST_STRIDE for side in image.shape[:2])
    padded = cv2.copyMakeBorder(image, 0, below, 0, beside, cv2.BORDER_REPLICATE)
    return scaled_levels(padded[None])


def scaled_levels(images: RGB) -> Floats:
    """Return [image, row, column, channel] levels as the network takes them, in which white is 0 like its padding."""
    return (images * np.float32(-1 / 255) + 1).transpose(0, 3, 1, 2)


def initializers(weights: Mapping[str, Weights]) -> dict[str, Weights]:
    """Return the arrays that the graph names, from PyTorch's."""
    return folded_convolutions(weights, len(LAYERS)) | {name: weights[name] for name in ("out.weight", "out.bias")}


def build_graph() -> bytes:
    """Return the serialised graph, which holds no weights."""
    graph = GraphBuilder(initializers({name: np.ones(size, np.float32) for name, size in FINDER_ARRAYS.items()}))
    maps, outputs = graph.input("image", 1, 3, "rows", "columns"), list[str]()
    for number, layer in enumerate(LAYERS):
        maps = graph.convolved(maps, number, (layer.stride,) * 2, layer.padding)
        if layer.enlarged:
            twice = graph.apply("Constant", value_floats=(1.0, 1.0, 2.0, 2.0))
            maps = graph.apply(
                "Resize", maps, "", twice, coordinate_transformation_mode="asymmetric", nearest_mode="floor"
            )
        if layer.added_to is not None:
            maps = graph.apply("Add", maps, outputs[layer.added_to])
        outputs.append(maps)
    return graph.serialised(graph.apply("Conv", maps, "out.weight", "out.bias"), "images", "channels", "down", "across")

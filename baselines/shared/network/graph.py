"""Build an ONNX graph that holds no weights, so that one graph serves every model of its shape."""

from collections.abc import Mapping, Sequence

import numpy as np

from baselines.shared.arrays import Weights
from datagen.core.errors import import_extra

_IR_VERSION, _OPSET = 8, 17
_EPSILON = 1e-5  # PyTorch's, in batch normalisation


def folded_convolutions(weights: Mapping[str, Weights], count: int) -> dict[str, Weights]:
    """Return the kernel and bias of each convolution, with its batch normalisation folded in."""
    arrays = {}
    for number in range(count):
        scale = weights[f"norms.{number}.weight"] / np.sqrt(weights[f"norms.{number}.running_var"] + _EPSILON)
        arrays[f"kernel.{number}"] = weights[f"convolutions.{number}.weight"] * scale[:, None, None, None]
        arrays[f"bias.{number}"] = weights[f"norms.{number}.bias"] - scale * weights[f"norms.{number}.running_mean"]
    return arrays


class GraphBuilder:
    """Collects a graph's inputs and nodes. `arrays` give the names and shapes of the weights that it will be given."""

    def __init__(self, arrays: Mapping[str, Weights]) -> None:
        self._onnx, self._arrays = import_extra("onnx", "train"), arrays
        self._inputs: list[object] = []
        self._nodes: list[object] = []
        self._opsets = {"": _OPSET}

    def input(self, name: str, *sizes: int | str, kind: str = "FLOAT") -> str:
        self._inputs.append(
            self._onnx.helper.make_tensor_value_info(name, getattr(self._onnx.TensorProto, kind), sizes)
        )
        return name

    def apply(self, operator: str, *inputs: str, **attributes: int | str | Sequence[float]) -> str:
        """Add a node, and return its output's name. An operator of another domain is named as `DOMAIN.OPERATOR`."""
        domain, _, operator = operator.rpartition(".")
        output = f"{operator}{len(self._nodes)}"
        node = self._onnx.helper.make_node(operator, inputs, [output], domain=domain or None)
        if domain:
            self._opsets[domain] = 1
        node.attribute.extend(self._onnx.helper.make_attribute(*pair) for pair in attributes.items())
        self._nodes.append(node)
        return output

    def reshaped(self, value: str, *sizes: int) -> str:
        return self.apply("Reshape", value, self.apply("Constant", value_ints=(-1, *sizes)))

    def convolved(self, maps: str, number: int, strides: Sequence[int], padding: Sequence[int]) -> str:
        """Apply one of `folded_convolutions`, and then ReLU."""
        arrays = f"kernel.{number}", f"bias.{number}"
        return self.apply("Relu", self.apply("Conv", maps, *arrays, strides=strides, pads=(*padding, *padding)))

    def serialised(self, output: str, *sizes: str) -> bytes:
        helper, tensor = self._onnx.helper, self._onnx.TensorProto
        weights = [
            tensor(
                name=name,
                data_type=helper.np_dtype_to_tensor_dtype(array.dtype),
                dims=array.shape,
                data_location=tensor.EXTERNAL,
                external_data=[{"key": "location", "value": "#model"}],  # to ONNX, a leading # means in memory
            )
            for name, array in self._arrays.items()
        ]
        outputs = [helper.make_tensor_value_info(output, tensor.FLOAT, sizes)]
        graph = helper.make_graph(self._nodes, "crnn", self._inputs, outputs, weights)
        opsets = [helper.make_opsetid(*opset) for opset in self._opsets.items()]
        model = helper.make_model(graph, ir_version=_IR_VERSION, opset_imports=opsets)
        return bytes(model.SerializeToString())

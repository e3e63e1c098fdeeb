"""The few messages of onnx.proto that a graph needs, as bytes.

The `onnx` package would do this, but importing it takes longer than reading a page. The tests check against it.
"""

from collections.abc import Sequence

import numpy as np

_IR_VERSION, _OPSET = 8, 17
_TYPES = {"<f4": 1, "<i8": 7}
_INT, _STRING, _INTS = 2, 3, 7

Attribute = int | str | Sequence[int]


def node(operator: str, inputs: Sequence[str], output: str, **attributes: Attribute) -> bytes:
    fields = [*(_field(1, name) for name in inputs), _field(2, output), _field(4, operator)]
    for name, value in attributes.items():
        if isinstance(value, int):
            content = _field(3, value) + _field(20, _INT)
        elif isinstance(value, str):
            content = _field(4, value) + _field(20, _STRING)
        else:
            content = b"".join(_field(8, each) for each in value) + _field(20, _INTS)
        fields.append(_field(5, _field(1, name) + content))
    return b"".join(fields)


def tensor(name: str, array: np.ndarray) -> bytes:
    array = array.astype("<f4" if array.dtype.kind == "f" else "<i8", copy=False)
    sizes = b"".join(_field(1, size) for size in array.shape)
    return sizes + _field(2, _TYPES[array.dtype.str]) + _field(8, name) + _field(9, array.tobytes())


def variable(name: str, *sizes: int | str) -> bytes:
    """Describe an input or output of floats. A size that varies is given a name."""
    shape = b"".join(_field(1, _field(1 if isinstance(size, int) else 2, size)) for size in sizes)
    return _field(1, name) + _field(2, _field(1, _field(1, _TYPES["<f4"]) + _field(2, shape)))


def model(nodes: Sequence[bytes], tensors: Sequence[bytes], source: bytes, result: bytes) -> bytes:
    graph = [*(_field(1, each) for each in nodes), _field(2, "crnn"), *(_field(5, each) for each in tensors)]
    graph += [_field(11, source), _field(12, result)]
    return _field(1, _IR_VERSION) + _field(7, b"".join(graph)) + _field(8, _field(2, _OPSET))


def _field(number: int, value: int | str | bytes) -> bytes:
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    content = value.encode() if isinstance(value, str) else value
    return _varint(number << 3 | 2) + _varint(len(content)) + content


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _varint(value >> 7)

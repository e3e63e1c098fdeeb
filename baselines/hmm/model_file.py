"""Save and load an HMM model, with a header that notes its task and how it was made."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypedDict, TypeVar

from baselines.shared.model_file import ModelFormat, StoredArrays

_Model = TypeVar("_Model")

FORMAT = ModelFormat("hmm")


class Header(TypedDict, total=False):
    """What a model's file says of its task and origin."""

    task: str
    command: str
    credit: str
    adapted_from: "Header"


def write_model(path: Path, task: str, arrays: StoredArrays, header: Header) -> None:
    """Write a model's arrays with its header."""
    FORMAT.write(path, {"about": json.dumps({"task": task, **header}), **arrays})


def read_model(path: Path, builders: Mapping[str, Callable[[StoredArrays], _Model]]) -> tuple[_Model, Header]:
    """Return what the builder of the file's task makes of its arrays, and the header. Builders raise ValueError."""

    def build(arrays: StoredArrays) -> tuple[_Model, Header]:
        header = json.loads(str(arrays["about"]))
        return builders[header["task"]](arrays), header

    return FORMAT.read(path, build)

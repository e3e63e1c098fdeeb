"""A model's file, which notes its task and how it was made."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from baselines import model_file
from datagen.sample import Pixels, Record

Model = TypeVar("Model")

_FORMAT = 1


def write_model(path: Path, task: str, arrays: Mapping[str, Pixels], origin: Record) -> None:
    model_file.write_model(path, "hmm", _FORMAT, {"about": json.dumps({"task": task, **origin}), **arrays})


def read_model(path: Path, builders: Mapping[str, Callable[[Mapping[str, Pixels]], Model]]) -> tuple[Model, Record]:
    """Return what the builder of the file's task makes of its arrays, and the note. Builders raise ValueError."""

    def build(arrays: Mapping[str, Pixels]) -> tuple[Model, Record]:
        about = json.loads(str(arrays["about"]))
        return builders[about["task"]](arrays), about

    return model_file.read_model(path, "hmm", _FORMAT, build)

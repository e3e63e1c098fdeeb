"""The messages that the harness sends to a recognizer's process. Each is executed, and timed, there."""

import os
import re
import reprlib
import resource
import sys
import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from bench.tasks import get_task
from bench.tasks.answers import Answer
from bench.worker.entrant import Description, Entrant
from bench.worker.finding import construct, describe_class
from bench.worker.samples import Place, StoredSamples
from datagen import Dataset, InputError
from datagen.recognizer import Context, Input, Recognizer

Returned = TypeVar("Returned")


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float


class State:
    """What the process keeps from one request to the next."""

    recognizer: Recognizer
    samples: StoredSamples | None = None


class Request(ABC, Generic[Returned]):
    step: str  # as messages name it
    is_start_up: ClassVar[bool] = False  # and so has a time limit, unlike training

    @abstractmethod
    def execute(self, state: State) -> Returned: ...


class Reply(NamedTuple, Generic[Returned]):
    value: Returned | None = None
    error: str | None = None


@dataclass
class Describe(Request[Description]):
    step = "import"
    is_start_up = True
    name: str

    def execute(self, state: State) -> Description:
        return describe_class(self.name)


class Instance(NamedTuple):
    shipped_model: Path | None
    cost: Cost


@dataclass
class Construct(Request[Instance]):
    """Make a new instance. One that is to train gets an empty folder for checkpoints, unless its context has one."""

    step = "__init__"
    is_start_up = True
    entrant: Entrant
    context: Context
    to_train: bool = False

    def execute(self, state: State) -> Instance:
        vars(state).pop("recognizer", None)  # so that two models are never in memory at once
        state.recognizer, cost = _timed(lambda: construct(self.entrant))
        state.recognizer.context = self.context
        if self.to_train and self.context.checkpoints is None:
            state.recognizer.context = replace(self.context, checkpoints=Path(tempfile.mkdtemp()))
        shipped = state.recognizer.shipped_model()
        return Instance(None if shipped is None else Path(os.fspath(shipped)), cost)


@dataclass
class Load(Request[Cost]):
    step = "load"
    is_start_up = True
    path: Path

    def execute(self, state: State) -> Cost:
        return _timed(lambda: state.recognizer.load(self.path))[1]


@dataclass
class Fit(Request[Cost]):
    """Train on some samples of a dataset, or with no `folder` on what the recognizer generates."""

    step = "fit"
    folder: Path | None = None
    places: Sequence[Place] = ()

    def execute(self, state: State) -> Cost:
        state.samples = None if self.folder is None else StoredSamples(Dataset(self.folder), self.places)
        return _timed(lambda: state.recognizer.fit(state.samples))[1]


class FingerprintTraining(Request[set[int]]):
    step = "training_fingerprints"

    def execute(self, state: State) -> set[int]:
        return set() if state.samples is None else state.samples.fingerprints()


@dataclass
class Save(Request[None]):
    step = "save"
    path: Path

    def execute(self, state: State) -> None:
        state.recognizer.save(self.path)
        if not self.path.is_file():
            raise InputError("`save` wrote no file at the path that it was given")


class Predict(Request[tuple[list[Answer[Any]], Cost]]):
    def __init__(self, task: str, inputs: Sequence[Input]) -> None:
        self.task = self.step = task
        # Plain values cross several times as fast as pickled arrays in dataclasses.
        self.inputs = [(x.image.tobytes(), x.image.shape, x.kind, x.strokes, x.form, x.dpi) for x in inputs]

    def execute(self, state: State) -> tuple[list[Answer[Any]], Cost]:
        inputs = [
            Input(np.ndarray(shape, np.uint8, bytearray(pixels)), kind, strokes, form, dpi)
            for pixels, shape, kind, strokes, form, dpi in self.inputs
        ]
        answers, cost = _timed(lambda: _as_list(getattr(state.recognizer, self.task)(inputs), len(self.inputs)))
        return list(map(get_task(self.task).accept, answers)), cost


class PeakMemory(Request[int]):
    """The bytes of the process or of its largest child."""

    step = "peak_memory"

    def execute(self, state: State) -> int:
        unit = 1 if sys.platform == "darwin" else 1024
        own, child = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        if sys.platform == "linux":  # where ru_maxrss starts at the parent's
            own = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
        return max(own, child) * unit


def _as_list(answers: object, inputs: int) -> list[object]:
    if isinstance(answers, str | bytes | dict) or not isinstance(answers, Iterable):
        raise InputError(f"malformed answer: expected a list with one answer an input, not {reprlib.repr(answers)}")
    found = list(islice(answers, inputs + 1))  # a generator may never end
    if len(found) != inputs:
        count = len(found) if len(found) < inputs else f"over {inputs}"
        raise InputError(f"malformed answer: {count} answers to {inputs} inputs")
    return found


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _timed(function: Callable[[], Returned]) -> tuple[Returned, Cost]:
    cpu, wall = _cpu_seconds(), time.perf_counter()
    value = function()
    return value, Cost(time.perf_counter() - wall, _cpu_seconds() - cpu)

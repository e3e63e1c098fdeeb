"""Defines the requests that the harness sends to a recognizer's process. Each is executed, and timed, there."""

import inspect
import os
import reprlib
import resource
import sys
import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from bench.adapters.adapter import Adapter, RunRefused
from bench.adapters.entrant import Description, Entrant
from bench.adapters.finding import construct, describe_class
from bench.adapters.usage import peak_resident_bytes
from bench.tasks import get_task
from bench.tasks.answers import Answer
from bench.worker.samples import Place, StoredSamples, in_wanted_colour
from datagen import Dataset, InputError
from datagen.core.wording import counted
from datagen.recognizer import Context, Input, Recognizer

Returned = TypeVar("Returned")


class Cost(NamedTuple):
    """The wall time and CPU time of a request."""

    seconds: float
    cpu_seconds: float


Call = tuple[int, Cost]  # with how many inputs it had


class Finished(NamedTuple):
    """One of the requests that are made side by side."""

    number: int
    answer: Answer[Any]
    seconds: float
    stops_the_run: bool = False


class WorkerState:
    """What the process keeps from one request to the next."""

    recognizer: Recognizer
    threads: ThreadPoolExecutor | None = None
    open_requests: frozenset[Future[Finished]] = frozenset()


class Request(ABC, Generic[Returned]):
    """Something for the recognizer's process to do."""

    step: str  # as messages name it
    is_start_up: ClassVar[bool] = False  # and so has a time limit, unlike training

    @abstractmethod
    def execute(self, state: WorkerState) -> Returned: ...


class Reply(NamedTuple, Generic[Returned]):
    """What a request returned, or why it failed."""

    value: Returned | None = None
    error: str | None = None
    needs_restart: bool = False


@dataclass
class Describe(Request[Description]):
    """Imports a recognizer's class, and returns its description."""

    step = "import"
    is_start_up = True
    name: str

    def execute(self, state: WorkerState) -> Description:
        return describe_class(self.name)


class Instance(NamedTuple):
    """What the harness learns of a recognizer once it is constructed."""

    shipped_model: Path | None
    cost: Cost
    colour: bool  # whether it takes any image in RGB
    source_files: list[Path]
    is_adapter: bool = False
    concurrency: int | None = None
    pacing_options: Sequence[str] = ()


@dataclass
class Construct(Request[Instance]):
    """Make a new instance. One that is to train gets an empty folder for checkpoints, unless its context has one."""

    step = "__init__"
    is_start_up = True
    entrant: Entrant
    context: Context
    to_train: bool = False

    def execute(self, state: WorkerState) -> Instance:
        vars(state).pop("recognizer", None)  # so that two models are never in memory at once
        state.recognizer, cost = _timed(lambda: construct(self.entrant))
        state.recognizer.context = self.context
        if self.to_train and self.context.checkpoints is None:
            state.recognizer.context = replace(self.context, checkpoints=Path(tempfile.mkdtemp()))
        shipped = state.recognizer.shipped_model()
        recognizer, model = state.recognizer, None if shipped is None else Path(os.fspath(shipped))
        if isinstance(recognizer, Adapter):
            files, pacing = recognizer.source_files(), recognizer.pacing_options
            return Instance(model, cost, _wants_colour(recognizer), files, True, recognizer.concurrency, pacing)
        files = ([] if model is None else [model]) + _own_modules(type(recognizer))
        return Instance(model, cost, _wants_colour(recognizer) or recognizer.colour_pages, files)


@dataclass
class Load(Request[Cost]):
    """Loads a model's file into the recognizer."""

    step = "load"
    is_start_up = True
    path: Path

    def execute(self, state: WorkerState) -> Cost:
        return _timed(lambda: state.recognizer.load(self.path))[1]


@dataclass
class Fit(Request[Cost]):
    """Train on some samples of a dataset, or with no `folder` on what the recognizer generates."""

    step = "fit"
    folder: Path | None = None
    places: Sequence[Place] = ()

    def execute(self, state: WorkerState) -> Cost:
        colour = _wants_colour(state.recognizer)
        samples = None if self.folder is None else StoredSamples(Dataset(self.folder), self.places, colour)
        return _timed(lambda: state.recognizer.fit(samples))[1]


@dataclass
class Save(Request[None]):
    """Saves the recognizer's model to a file."""

    step = "save"
    path: Path

    def execute(self, state: WorkerState) -> None:
        state.recognizer.save(self.path)
        if not self.path.is_file():
            raise InputError("`save` wrote no file at the path that it was given")


class Predict(Request[tuple[list[Answer[Any]], Cost]]):
    """Returns the recognizer's answers for a batch of inputs."""

    def __init__(self, task: str, inputs: Sequence[Input]) -> None:
        self.task = self.step = task
        self.inputs = list(map(_packed, inputs))

    def execute(self, state: WorkerState) -> tuple[list[Answer[Any]], Cost]:
        recognizer = state.recognizer
        inputs = [_unpacked(each, recognizer) for each in self.inputs]
        if isinstance(recognizer, Adapter):
            before = recognizer.cpu_seconds()
            checked, cost = _timed(lambda: [recognizer.ask(self.task, each) for each in inputs])
            return checked, Cost(cost.seconds, cost.cpu_seconds + recognizer.cpu_seconds() - before)
        answers, cost = _timed(lambda: _as_list(getattr(recognizer, self.task)(inputs), len(self.inputs)))
        return list(map(get_task(self.task).accept, answers)), cost


class Exchange(Request[list[Finished]]):
    """Open a request for each of these inputs, and return once any that is open has finished."""

    def __init__(self, task: str, inputs: Mapping[int, Input], timeout: float) -> None:
        self.task = self.step = task
        self.inputs, self.timeout = {number: _packed(each) for number, each in inputs.items()}, timeout

    def execute(self, state: WorkerState) -> list[Finished]:
        adapter = state.recognizer
        assert isinstance(adapter, Adapter)
        adapter.timeout = self.timeout
        state.threads = state.threads or ThreadPoolExecutor(adapter.concurrency)
        opened = {state.threads.submit(self._ask, adapter, number) for number in list(self.inputs)}
        done, waiting = wait(state.open_requests | opened, return_when=FIRST_COMPLETED)
        state.open_requests = frozenset(waiting)
        return [future.result() for future in done]

    def _ask(self, adapter: Adapter, number: int) -> Finished:
        each = _unpacked(self.inputs.pop(number), adapter)
        try:
            answer, cost = _timed(lambda: adapter.ask(self.task, each))
        except RunRefused as error:
            return Finished(number, get_task(self.task).failure(str(error)), 0.0, stops_the_run=True)
        return Finished(number, answer, cost.seconds)


class PeakMemory(Request[int]):
    """The bytes of the process or of its largest child; 0 if the work is done elsewhere."""

    step = "peak_memory"

    def execute(self, state: WorkerState) -> int:
        adapter = state.recognizer if isinstance(state.recognizer, Adapter) else None
        if adapter and adapter.concurrency:
            return 0
        unit = 1 if sys.platform == "darwin" else 1024
        own, child = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        own = peak_resident_bytes() if sys.platform == "linux" else own * unit
        return max(own, child * unit, adapter.peak_memory() if adapter else 0)


class Close(Request[None]):
    """Lets an adapter release its server or connection."""

    step = "close"

    def execute(self, state: WorkerState) -> None:
        if isinstance(state.recognizer, Adapter):
            state.recognizer.close()


def _own_modules(found: type[Recognizer]) -> list[Path]:
    """Return the class's file, and the modules that have been imported from its folder, but for installed packages."""
    try:
        own = Path(inspect.getfile(found)).absolute()
    except (TypeError, OSError):  # a class that was not made from a file
        return []
    names = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    inside = (name for name in names if isinstance(name, str) and name.startswith(f"{own.parent}{os.sep}"))
    return sorted({own, *(Path(name) for name in inside if "-packages" not in name.removeprefix(str(own.parent)))})


def _wants_colour(recognizer: Recognizer) -> bool:
    return recognizer.colour is True  # a class that predates the switch may use the name for something else


def _packed(each: Input) -> tuple[Any, ...]:
    """Plain values cross several times as fast as pickled arrays in dataclasses."""
    return each.image.tobytes(), each.image.shape, each.kind, each.strokes, each.form, each.dpi, each.names


def _unpacked(packed: tuple[Any, ...], recognizer: Recognizer) -> Input:
    pixels, shape, kind, *rest = packed
    colour = _wants_colour(recognizer) or (recognizer.colour_pages and kind == "page" and len(shape) == 3)
    return Input(in_wanted_colour(np.ndarray(shape, np.uint8, bytearray(pixels)), colour), kind, *rest)


def _as_list(answers: object, inputs: int) -> list[object]:
    if isinstance(answers, str | bytes | dict) or not isinstance(answers, Iterable):
        raise InputError(f"malformed answer: expected a list with one answer an input, not {reprlib.repr(answers)}")
    found = list(islice(answers, inputs + 1))  # a generator may never end
    if len(found) != inputs:
        count = counted(len(found), "answer") if len(found) < inputs else f"over {counted(inputs, 'answer')}"
        raise InputError(f"malformed answer: {count} to {counted(inputs, 'input')}")
    return found


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _timed(function: Callable[[], Returned]) -> tuple[Returned, Cost]:
    cpu, wall = _cpu_seconds(), time.perf_counter()
    value = function()
    return value, Cost(time.perf_counter() - wall, _cpu_seconds() - cpu)

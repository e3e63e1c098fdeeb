"""The calls that the harness can make on a recognizer, each timed where it runs."""

import os
import re
import resource
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bench.answers import checked_answer
from bench.entrant import Description, Entrant
from bench.timing import Cost
from bench.worker.finding import construct, describe_class
from bench.worker.stored import StoredSamples
from datagen.errors import InputError
from datagen.recognizer import Context, Input, Recognizer
from datagen.sample import Record
from datagen.store.reader import Dataset


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, Cost]:
    cpu, wall = _cpu_seconds(), time.perf_counter()
    value = function(*arguments)
    return value, Cost(time.perf_counter() - wall, _cpu_seconds() - cpu)


class Host:
    recognizer: Recognizer
    samples: StoredSamples | None = None

    def describe(self, name: str) -> Description:
        return describe_class(name)

    def construct(self, entrant: Entrant, context: Context) -> tuple[Path | None, Cost]:
        """Make a new instance, and return its shipped model."""
        vars(self).pop("recognizer", None)  # so that two models are never in memory at once
        self.recognizer, cost = _timed(construct, entrant)
        self.recognizer.context = context
        shipped = self.recognizer.shipped_model()
        return None if shipped is None else Path(os.fspath(shipped)), cost

    def load(self, path: Path) -> Cost:
        return _timed(self.recognizer.load, path)[1]

    def fit(self, folder: Path | None, places: Sequence[tuple[str, int]]) -> Cost:
        self.samples = None if folder is None else StoredSamples(Dataset(folder), places)
        return _timed(self.recognizer.fit, self.samples)[1]

    def training_fingerprints(self) -> set[int]:
        return set() if self.samples is None else self.samples.fingerprints()

    def save(self, path: Path) -> None:
        self.recognizer.save(path)
        if not path.is_file():
            raise InputError("`save` wrote no file at the path that it was given")

    def answer(self, task: str, parts: list[Any]) -> tuple[list[Record], Cost]:
        inputs = [Input(np.ndarray(shape, np.uint8, bytearray(pixels)), *rest) for pixels, shape, *rest in parts]
        answers, cost = _timed(self._collect, task, list(inputs))
        if len(answers) != len(inputs):
            raise InputError(f"malformed answer: {len(answers)} answers to {len(inputs)} inputs")
        return [checked_answer(task, answer) for answer in answers], cost

    def _collect(self, task: str, inputs: list[Input]) -> list[Any]:
        answers = getattr(self.recognizer, task)(inputs)
        if isinstance(answers, str | bytes | dict) or not hasattr(answers, "__iter__"):
            raise InputError(f"malformed answer: expected a list with one answer an input, not {repr(answers)[:60]}")
        return list(answers)

    def peak_memory(self) -> int:
        """Return the bytes of this process or of its largest child."""
        unit = 1 if sys.platform == "darwin" else 1024
        own, child = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        if sys.platform == "linux":  # where ru_maxrss starts at the parent's
            own = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
        return max(own, child) * unit

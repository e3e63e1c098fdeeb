"""Keep the finished stages of an adaptation, and count its CPU time, so that the same command resumes it."""

import logging
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import orjson
from filelock import FileLock, Timeout

from datagen import InputError
from datagen.core.files.atomic import write_atomic

Value = TypeVar("Value")

log = logging.getLogger("bench")


class Workshop:
    """A folder beside the model that is being made. `key` stands for all that the work depends on."""

    def __init__(self, model: Path, key: str) -> None:
        self._model = model
        self.folder = model.absolute().with_name(f"{model.name}.checkpoints") / key
        self._lock, self._file = FileLock(self.folder / "lock", timeout=0), self.folder / "stages.json"
        self._stages: dict[str, Any] = {}
        self._began = _cpu_seconds()

    def __enter__(self) -> Self:
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire()
        except Timeout:
            raise InputError(f"another process is making {self._model}") from None
        if self._file.is_file():
            log.info("resuming from %s", self.folder)
            self._stages = orjson.loads(self._file.read_bytes())
            self._began -= self._stages["cpu_seconds"]
        return self

    def __exit__(self, error: type | None, *_: object) -> None:
        self._lock.release()
        if error is None or not self._stages:
            shutil.rmtree(self.folder)
            with suppress(OSError):  # it may hold another job's
                self.folder.parent.rmdir()

    @property
    def cpu_seconds(self) -> float:
        """The CPU time of the work so far, in this process and in those that it has finished with."""
        return _cpu_seconds() - self._began

    def stage(self, name: str, work: Callable[[], Value]) -> Value:
        """Do some work, unless an earlier run has. Return its result as JSON gives it back."""
        if name not in self._stages:
            self._stages[name] = work()
            write_atomic(self._file, stored := orjson.dumps(self._stages | {"cpu_seconds": self.cpu_seconds}, list))
            self._stages = orjson.loads(stored)
        result: Value = self._stages[name]
        return result

    def fresh(self, name: str) -> Path:
        """Return the path of a folder, without what a run that was stopped had left there."""
        shutil.rmtree(self.folder / name, ignore_errors=True)
        return self.folder / name


def _cpu_seconds() -> float:
    return sum(os.times()[:4])

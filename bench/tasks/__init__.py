"""Lists the tasks. Each is one file, with the truth that it needs, the shape of its answer, and its metrics."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from datagen import InputError

if TYPE_CHECKING:
    from bench.tasks.task import Task

# Each is a module here that defines `TASK`. They load on first use, so that `bench --help` imports no NumPy.
TASKS = ("classify", "detect", "read", "segment", "parse", "extract")


@cache
def get_task(name: str) -> "Task[Any]":
    """Return the task of this name."""
    if name not in TASKS:
        raise InputError(f"there is no task {name!r}: choose from {', '.join(TASKS)}")
    task: Task[Any] = import_module(f"{__name__}.{name}").TASK
    return task

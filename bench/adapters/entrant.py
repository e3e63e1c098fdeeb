"""Holds a recognizer's name and settings as the user gives them, and what its class declares."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from bench.names import PathLike
from bench.tasks import get_task
from datagen import InputError

if TYPE_CHECKING:
    from datagen.recognizer import Published, UsualData

ENTRY_POINTS = "mashq.recognizers"


@dataclass(frozen=True)
class Entrant:
    """A recognizer with its settings. `recognizer` takes any form that docs/recognizers.md lists."""

    recognizer: str
    variant: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    model: PathLike | None = None

    def __post_init__(self) -> None:
        if self.model is not None and not os.path.isfile(self.model):
            raise InputError(f"there is no model file at {self.model}")


def as_entrant(recognizer: str | Entrant) -> Entrant:
    """Return an `Entrant` as it is, or one with default settings for a name."""
    return Entrant(recognizer) if isinstance(recognizer, str) else recognizer


@dataclass(frozen=True)
class Description:
    """What a recognizer's class declares."""

    name: str
    summary: str
    tasks: tuple[str, ...]
    datasets: Mapping[str, "UsualData"]
    variants: tuple[str, ...]
    options: Mapping[str, str]  # each with its default
    published: tuple["Published", ...]
    generates: tuple[str, ...]
    fits: bool
    saves: bool
    loads: bool
    fine_tunes: bool
    saves_npz: bool
    stand_ins: Mapping[str, tuple["UsualData | str", ...]] = field(default_factory=dict)
    reads_in_parallel: bool = False

    def choose_task(self, task: str | None, kind: str | None = None) -> str:
        """Check `task`, or choose the first one that suits a kind of dataset."""
        if task is None:
            suited = (each for each in self.tasks if kind is None or get_task(each).suits(kind))
            return next(suited, self.tasks[0])
        if task not in self.tasks:
            raise InputError(f"{self.name} does not do the task {task!r}; it does {', '.join(self.tasks)}")
        return task

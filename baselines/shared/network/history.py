"""Describe a training, as a model's file keeps it, and check its settings."""

import json
from pathlib import Path
from typing import Any, TypedDict

from datagen.core.errors import InputError


class TrainingFont(TypedDict):
    """A font that training samples were drawn in."""

    id: str
    version: str
    sha256: str


class TrainingRun(TypedDict, total=False):
    """The record of one training, as the model's file keeps it."""

    command: str
    samples: int  # if data was given; else the next three describe what was generated
    recipe: dict[str, Any]  # the keywords of `Recipe`
    fonts: list[TrainingFont]
    versions: dict[str, str]
    steps: int
    lines_shown: int
    lines_widened: int  # of those shown, for CTC to have a frame for each character
    lines_skipped: int
    letters_shown: int  # to a letter classifier, in place of those three
    pages_shown: int  # to a page model, likewise
    font_names: list[str]  # of a letter classifier's samples
    cpu_seconds: int
    bfloat16: bool
    torch: str


def file_names(paths: str) -> str:
    """Return paths that are parted by commas without their folders, which are this machine's."""
    return ",".join(Path(path).name for path in paths.split(","))


def check_schedule(steps: int | None, rate: float | None) -> None:
    """Raise `InputError` unless the options `steps` and `rate` are left out or can be trained with."""
    if steps is not None and steps < 1:
        raise InputError("steps must be at least 1")
    if rate is not None and not 0 < rate <= 0.1:
        raise InputError("rate must be above 0 and at most 0.1")


def check_resumable(stopped: TrainingRun, wanted: TrainingRun, checkpoint: Path) -> None:
    """Raise `InputError` unless a checkpoint is of the training that is wanted."""
    if changed := [key for key, value in json.loads(json.dumps(wanted)).items() if stopped.get(key) != value]:
        raise InputError(
            f"the checkpoint was made with other settings ({', '.join(changed)}): "
            f"put them back, or delete {checkpoint} to start again"
        )

"""What the ways in that are not Python classes share: a program, a program that stays alive, and an endpoint."""

import os
import shlex
import shutil
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

from bench.tasks import TASKS, get_task
from bench.tasks.answers import Answer
from datagen import InputError
from datagen.core.files.png import encode_png
from datagen.recognizer import Input, Recognizer, UsualData

_SCRIPT_SUFFIXES = (".py", ".sh", ".js", ".mjs", ".rb", ".pl", ".jar", ".r", ".jl")


class Broken(InputError):
    """The sample has failed, and the recognizer must be started anew before the next."""


class Refused(InputError):
    """No sample can succeed until the user acts, so the run stops."""


class Adapter(Recognizer, ABC):
    """It is asked about one input at a time and never twice, since an answer may be slow or paid for."""

    datasets = {"read": UsualData("lines")}  # noqa: RUF012
    pacing_options: ClassVar[Sequence[str]] = ()  # they change no answer, so a run resumes under other values
    concurrency: int | None = None  # how many threads call `ask` at once, if the work is done elsewhere
    timeout: float  # of one answer. Only with `concurrency` must the adapter keep to it itself

    @abstractmethod
    def ask(self, task: str, each: Input) -> Answer[Any]: ...

    def source_files(self) -> list[Path]:
        """Return the files whose change makes it another recognizer."""
        return []

    def cpu_seconds(self) -> float:
        """Of the programs that are still running, which the system does not count for their parent."""
        return 0.0

    def peak_memory(self) -> int:
        return 0

    def close(self) -> None:
        """Let it end by itself, before its process is killed."""


def adapter_tasks(only_text: bool) -> tuple[str, ...]:
    others = (name for name in TASKS if name != "read")
    return ("read", *(name for name in others if get_task(name).answers_in_text or not only_text))


def png_of(each: Input) -> bytes:
    """An image with no colour in it is written as grey, which is a third of the size."""
    image = each.image
    is_grey = image.ndim == 3 and all((image[..., 0] == image[..., channel]).all() for channel in (1, 2))
    return encode_png(image[..., 0] if is_grey else image, each.dpi)


def split_command(prefix: str, line: str) -> list[str]:
    try:
        return shlex.split(line)
    except ValueError as error:
        raise InputError(f"{prefix}{line}: {str(error).lower()}") from None


def check_program(name: str) -> None:
    if shutil.which(name) is None:
        raise InputError(f"there is no program {name!r} to run")


def program_files(words: Sequence[str]) -> list[Path]:
    """Return the program and its scripts. Another file that it is given may be its log, which changes as it runs."""
    scripts = (word for word in words[1:] if word.lower().endswith(_SCRIPT_SUFFIXES) and os.path.isfile(word))
    return [Path(name) for name in (shutil.which(words[0]), *scripts) if name]

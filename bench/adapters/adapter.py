"""Defines the base of recognizers that are not Python classes: programs, servers and chat endpoints."""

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


class NeedsRestart(InputError):
    """The sample has failed, and the recognizer must be started anew before the next."""


class RunRefused(InputError):
    """No sample can succeed until the user acts, so the run stops."""


class Adapter(Recognizer, ABC):
    """A recognizer that passes each input on to something else: only once, since an answer may be paid for."""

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
        """Return the CPU time of its running programs, which the system does not count for their parent."""
        return 0.0

    def peak_memory(self) -> int:
        return 0

    def close(self) -> None:
        """Give its program the chance to end by itself, before the process is killed."""


def adapter_tasks(only_text: bool) -> tuple[str, ...]:
    """Return the tasks that an adapter offers, `read` first."""
    others = (name for name in TASKS if name != "read")
    return ("read", *(name for name in others if get_task(name).answers_in_text or not only_text))


def png_of(each: Input) -> bytes:
    """Return the input's image as a PNG file: a grey one if it has no colour, which is a third of the size."""
    image = each.image
    is_grey = image.ndim == 3 and all((image[..., 0] == image[..., channel]).all() for channel in (1, 2))
    return encode_png(image[..., 0] if is_grey else image, each.dpi)


def split_command(prefix: str, line: str) -> list[str]:
    """Return the words of a command line, by the shell's quoting rules."""
    try:
        return shlex.split(line)
    except ValueError as error:
        raise InputError(f"{prefix}{line}: {str(error).lower()}") from None


def check_program(name: str) -> None:
    """Raise `InputError` unless the program can be run."""
    if shutil.which(name) is None:
        raise InputError(f"there is no program {name!r} to run")


def program_files(words: Sequence[str]) -> list[Path]:
    """Return the program and its scripts. Another file that it is given may be its log, which changes as it runs."""
    scripts = (word for word in words[1:] if word.lower().endswith(_SCRIPT_SUFFIXES) and os.path.isfile(word))
    return [Path(name) for name in (shutil.which(words[0]), *scripts) if name]

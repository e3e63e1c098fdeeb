"""A program as a recognizer: `cmd:my-ocr {image}`."""

import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from bench.tasks import TASKS, get_task
from datagen import InputError
from datagen.recognizer import Input, Recognizer, UsualData
from datagen.store.png import encode_png

_PLACEHOLDER = "{image}"


def command_class(template: str) -> type[Recognizer]:
    try:
        words = shlex.split(template)
    except ValueError as error:
        raise InputError(f"cmd:{template}: {str(error).lower()}") from None
    if not any(_PLACEHOLDER in word for word in words[1:]):
        raise InputError(f"cmd:{template}: write {_PLACEHOLDER} where the program takes the image's path")
    if shutil.which(words[0]) is None:
        raise InputError(f"there is no program {words[0]!r} to run")

    class Command(Recognizer):
        """A program that prints what it reads."""

        tasks = ("read", *(name for name in TASKS if name != "read" and get_task(name).answers_in_text))
        datasets = {"read": UsualData("lines")}  # noqa: RUF012

        def read(self, inputs: Sequence[Input]) -> list[str]:
            return [_run_program(words, each) for each in inputs]

    for task in Command.tasks:
        setattr(Command, task, Command.read)
    return Command


def _run_program(words: list[str], each: Input) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "image.png")
        path.write_bytes(encode_png(each.image, each.dpi))
        done = subprocess.run([word.replace(_PLACEHOLDER, str(path)) for word in words], capture_output=True)
    if done.returncode:
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        raise InputError(f"{words[0]} ended with code {done.returncode}: {last_words}".removesuffix(": "))
    try:
        return done.stdout.decode("utf-8-sig").strip()
    except UnicodeDecodeError:
        raise InputError(f"{words[0]} printed something that is not UTF-8") from None

"""A program as a recognizer: `cmd:my-ocr {image}`."""

import os
import selectors
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from bench.tasks import TASKS, get_task
from datagen import InputError
from datagen.limits import MAX_LINE_CHARACTERS
from datagen.recognizer import Input, Recognizer, UsualData
from datagen.store.png import encode_png

_PLACEHOLDER = "{image}"
_MAX_OUTPUT_BYTES = 4 * MAX_LINE_CHARACTERS  # UTF-8 takes up to four a character
_CHUNK_BYTES = 65_536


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
        command = [word.replace(_PLACEHOLDER, str(path)) for word in words]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as program:
            output, errors = _read_output(program)
    if len(output) > _MAX_OUTPUT_BYTES:
        raise InputError(f"{words[0]} was stopped: it printed more than an answer's {MAX_LINE_CHARACTERS:,} characters")
    if program.returncode:
        last_words = errors.decode(errors="replace").strip().rpartition("\n")[2][:200]
        raise InputError(f"{words[0]} ended with code {program.returncode}: {last_words}".removesuffix(": "))
    try:
        return output.decode("utf-8-sig").strip()
    except UnicodeDecodeError:
        raise InputError(f"{words[0]} printed something that is not UTF-8") from None


def _read_output(program: subprocess.Popen[bytes]) -> tuple[bytearray, bytearray]:
    """Return its standard output and the end of its standard error. Kill it once the first is past the limit."""
    assert program.stdout and program.stderr
    output, errors = bytearray(), bytearray()
    with selectors.DefaultSelector() as selector:
        selector.register(program.stdout, selectors.EVENT_READ, output)
        selector.register(program.stderr, selectors.EVENT_READ, errors)
        while selector.get_map():
            for stream, _ in selector.select():
                if chunk := os.read(stream.fd, _CHUNK_BYTES):
                    stream.data.extend(chunk)
                else:
                    selector.unregister(stream.fileobj)
            del errors[:-_CHUNK_BYTES]
            if len(output) > _MAX_OUTPUT_BYTES:
                program.kill()
                break
    return output, errors

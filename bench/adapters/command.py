"""Makes a recognizer of a program that is run once for each image: `cmd:my-ocr {image}`."""

import os
import selectors
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from bench.adapters.adapter import Adapter, adapter_tasks, check_program, png_of, program_files, split_command
from bench.tasks import get_task
from bench.tasks.answers import Answer
from datagen import InputError
from datagen.core.limits import MAX_LINE_CHARACTERS
from datagen.recognizer import Input

_PLACEHOLDER = "{image}"
_MAX_OUTPUT_BYTES = 4 * MAX_LINE_CHARACTERS  # UTF-8 takes up to four a character
_CHUNK_BYTES = 65_536


def command_class(template: str) -> type[Adapter]:
    """Return a recognizer's class that runs this command line."""
    words = split_command("cmd:", template)
    if not any(_PLACEHOLDER in word for word in words[1:]):
        raise InputError(f"cmd:{template}: write {_PLACEHOLDER} where the program takes the image's path")
    check_program(words[0])

    class Command(Adapter):
        """A program that prints what it reads."""

        tasks = adapter_tasks(only_text=True)

        def __init__(self, colour: bool = False) -> None:
            self.colour = colour

        def ask(self, task: str, each: Input) -> Answer[Any]:
            return get_task(task).accept(_run_program(words, each))

        def source_files(self) -> list[Path]:
            return program_files(words)

    return Command


def _run_program(words: list[str], each: Input) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "image.png")
        path.write_bytes(png_of(each))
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

"""Makes a recognizer of a program that stays alive: `serve:my-ocr --serve`. docs/recognizers.md gives the protocol."""

import fcntl
import json
import logging
import os
import reprlib
import secrets
import selectors
import signal
import subprocess
import sys
import tempfile
import termios
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from bench.adapters.adapter import (
    Adapter,
    NeedsRestart,
    adapter_tasks,
    check_program,
    png_of,
    program_files,
    split_command,
)
from bench.adapters.environment import users_environment
from bench.adapters.usage import ProcessTree
from bench.tasks import get_task
from bench.tasks.answers import Answer
from datagen import InputError
from datagen.core.console import show_controls
from datagen.core.limits import MAX_LINE_CHARACTERS
from datagen.recognizer import Input

_MAX_OUTPUT_BYTES = 8 * MAX_LINE_CHARACTERS  # for one request; JSON's escapes take six a character
_MAX_SHOWN_BYTES = 100_000  # of all that it prints besides answers
_CHUNK_BYTES = 65_536
_POLL_SECONDS = 0.02
_EXIT_SECONDS = 2.0

log = logging.getLogger("bench")


def server_class(line: str) -> type[Adapter]:
    """Return a recognizer's class that starts this command line and sends it requests."""
    if not (words := split_command("serve:", line)):
        raise InputError("serve: needs a program, as in 'serve:python my_server.py'")
    if any("{image}" in word for word in words):
        raise InputError(f"serve:{line}: a server reads each image's path on standard input. {{image}} is for cmd:")
    check_program(words[0])

    class Server(Adapter):
        """A program that answers a line of JSON with a line of JSON."""

        tasks = adapter_tasks(only_text=False)

        def __init__(self, colour: bool = True) -> None:
            self.colour = colour
            self._program = _Program(words)
            self._tree = ProcessTree(self._program.process.pid)
            self._asked: set[str] = set()

        def ask(self, task: str, each: Input) -> Answer[Any]:
            name = secrets.token_hex(8)  # a sample's own id could give its class away
            path = Path(tempfile.gettempdir(), f"{name}.png")
            path.write_bytes(png_of(each))
            request = {"id": name, "image": str(path), "task": task, "kind": each.kind}
            request |= {key: value for key in ("form", "strokes", "names") if (value := getattr(each, key))}
            try:
                self._program.send(json.dumps(request).encode() + b"\n")
                while (answer := _answer(self._program, task, name, self._asked)) is None:
                    pass
            finally:
                self._asked.add(name)
                path.unlink(missing_ok=True)
            return answer._replace(error=answer.error and answer.error.replace(str(path), "IMAGE"))

        def source_files(self) -> list[Path]:
            return program_files(words)

        def cpu_seconds(self) -> float:
            return self._tree.cpu_seconds()

        def peak_memory(self) -> int:
            return self._tree.peak_memory()

        def close(self) -> None:
            self._program.close()

    return Server


def _answer(program: "_Program", task_name: str, name: str, asked: set[str]) -> Answer[Any] | None:
    """Return what its next line says of the request `name`, or None if it says nothing."""
    task, line = get_task(task_name), program.next_object()
    try:
        reply = json.loads(line.decode())
    except (ValueError, RecursionError):
        return task.failure("malformed answer: a line that starts with { is not JSON in UTF-8")
    # Any task that answers in text may call it `text`, and `read` may give its lines.
    fields = [task.field, *["text"] * task.answers_in_text, *["lines"] * (task_name == "read")]
    field, given = next((each for each in fields if each in reply), None), reply.get("id")
    if given is None and field is None and "error" not in reply:  # a log in JSON
        program.show(line + b"\n")
        return None
    if isinstance(given, str) and given in asked:  # a second answer to an earlier request
        return None
    if given != name:
        return task.failure("malformed answer: it lacks the request's `id`")
    if error := reply.get("error"):
        return task.failure(error if isinstance(error, str) else reprlib.repr(error))
    return task.accept(reply[field]) if field else task.failure(f"malformed answer: it has no `{task.field}`")


class _Program:
    """The running program. The harness keeps the time, and kills it with the recognizer's process."""

    def __init__(self, words: list[str]) -> None:
        self._name = words[0]
        self._objects: deque[bytes] = deque()
        self._partial, self._errors = bytearray(), bytearray()
        self._received = self._shown = 0
        self._has_warned = False
        theirs, self._input = os.pipe()
        try:
            # An answer that waits in Python's buffer would look like a hang.
            environment = {**users_environment(), "PYTHONUNBUFFERED": "1"}
            pipe = subprocess.PIPE
            self.process = subprocess.Popen(words, stdin=theirs, stdout=pipe, stderr=pipe, env=environment)
            assert self.process.stdout and self.process.stderr
            self._selector = selectors.DefaultSelector()
            self._selector.register(self.process.stdout, selectors.EVENT_READ, self._take_output)
            self._selector.register(self.process.stderr, selectors.EVENT_READ, self._take_errors)
            # It has started once it reads. JSON allows a space before the first request, so it never knows.
            os.write(self._input, b" ")
            self._wait(lambda: not any(fcntl.ioctl(theirs, termios.FIONREAD, bytes(4))), "before it read a request")
        finally:
            os.close(theirs)
        self._objects.clear()  # such as {"ready": true}

    def send(self, request: bytes) -> None:
        self._received = 0
        with suppress(BrokenPipeError):  # waiting for the answer finds out why
            while request:
                request = request[os.write(self._input, request) :]

    def next_object(self) -> bytes:
        """Return the next line of its standard output that looks like a JSON object."""
        self._wait(lambda: bool(self._objects), "")
        return self._objects.popleft()

    def show(self, text: bytes) -> None:
        if self._shown <= _MAX_SHOWN_BYTES:
            sys.stderr.write(show_controls(text[: _MAX_SHOWN_BYTES - self._shown].decode(errors="replace")))
            self._shown += len(text)
            if self._shown > _MAX_SHOWN_BYTES:
                sys.stderr.write(f"\n(the rest of what {self._name} prints is not shown)\n")

    def close(self) -> None:
        os.close(self._input)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_EXIT_SECONDS)

    def _wait(self, is_done: Callable[[], bool], when: str) -> None:
        while not is_done():
            has_ended = self.process.poll() is not None  # a child of it may hold the pipes open
            ready = self._selector.select(0 if has_ended else _POLL_SECONDS)
            for stream, _ in ready:
                if chunk := os.read(stream.fd, _CHUNK_BYTES):
                    stream.data(chunk)
                else:
                    self._selector.unregister(stream.fileobj)
                    stream.data(b"\n" if self._partial and stream.fileobj is self.process.stdout else b"")
            if has_ended and not ready and not is_done():
                raise NeedsRestart(self._describe_end(when))

    def _take_output(self, chunk: bytes) -> None:
        self._received += len(chunk)
        if self._received > _MAX_OUTPUT_BYTES:
            raise NeedsRestart(
                f"{self._name} was stopped: it printed more than {_MAX_OUTPUT_BYTES:,} bytes for one answer"
            )
        self._partial += chunk
        if b"\n" not in chunk:
            return
        whole, _, self._partial = self._partial.rpartition(b"\n")
        for line in bytes(whole).split(b"\n") if b"{" in whole else [bytes(whole)]:
            if (stripped := line.removeprefix(b"\xef\xbb\xbf").strip()).startswith(b"{"):
                self._objects.append(stripped)
            elif stripped:
                if not self._has_warned:
                    log.warning("%s prints lines that are not JSON objects, and so are no answers:", self._name)
                self._has_warned = True
                self.show(line + b"\n")

    def _take_errors(self, chunk: bytes) -> None:
        self._errors += chunk
        del self._errors[:-_CHUNK_BYTES]
        self.show(chunk)

    def _describe_end(self, when: str) -> str:
        code = self.process.returncode
        how = f"crashed ({(signal.strsignal(-code) or 'a signal').lower()})" if code < 0 else f"ended with code {code}"
        last_words = self._errors.decode(errors="replace").strip().rpartition("\n")[2][:200]
        return f"{' '.join(filter(None, (self._name, how, when)))}: {last_words}".removesuffix(": ")

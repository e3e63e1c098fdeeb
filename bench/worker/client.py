"""Starts a recognizer's process, sends it requests, and replaces it after a fault."""

import logging
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import cached_property
from multiprocessing.connection import Pipe
from pathlib import Path
from typing import Any, Self

from bench.adapters.entrant import Description, Entrant, as_entrant
from bench.adapters.environment import worker_environment
from bench.tasks import get_task
from bench.tasks.answers import Answer
from bench.worker.requests import Call, Close, Describe, Instance, PeakMemory, Predict, Request, Returned
from datagen import InputError
from datagen.recognizer import Input

TIMEOUT = 120.0
_MAX_DEATHS_BEFORE_AN_ANSWER = 20
# Importing a recognizer and loading its model may take far longer than an answer.
_START_TIMEOUTS, _MIN_START_SECONDS = 5, 20.0
_FIRST_NOTICE_SECONDS, _MAX_SILENT_SECONDS = 10, 60
_CLOSE_SECONDS = 3.0
_STANDARD_ERROR = 2

log = logging.getLogger("bench")


class _Raised(Exception):
    """The request raised an exception. The process lives on."""


class _Died(Exception):
    """The process crashed, or hung and was killed."""


class _TimedOut(_Died):
    pass


class _Broken(_Died):
    """A server crashed or flooded, and the process was killed with whatever was left of it."""


def describe(recognizer: str) -> Description:
    """Return what a recognizer declares: its tasks, variants, options and so on."""
    with Worker(recognizer) as worker:
        return worker.description


class Worker:
    """A recognizer in a process group of its own, so that killing it also kills the programs that it started."""

    instance: Instance  # the latest that was constructed

    def __init__(self, recognizer: str | Entrant, threads: int = 1, timeout: float = TIMEOUT) -> None:
        if threads < 1:
            raise InputError("--threads must be at least 1")
        if not timeout > 0:
            raise InputError("--timeout must be above 0")
        self.entrant, self.threads, self.timeout = as_entrant(recognizer), threads, timeout
        self._scratch = tempfile.TemporaryDirectory(prefix="bench-", ignore_cleanup_errors=True)
        self.scratch = Path(self._scratch.name)
        self._replay: list[Request[Any]] = []  # what made the present model
        self._deaths, self._has_answered, self._is_over = 0, False, False
        self._start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if error is None and self._replay and self.instance.is_adapter and not self._connection.closed:
                with suppress(_Died, _Raised):
                    self._exchange(Close(), _CLOSE_SECONDS)
        finally:
            self._is_over = True
            self._kill()
            self._scratch.cleanup()

    @property
    def colour(self) -> bool:
        """Whether the recognizer takes RGB. Its process converts what it is sent, but can't bring colour back."""
        return self.instance.colour

    @cached_property
    def description(self) -> Description:
        return self.call(Describe(self.entrant.recognizer))

    def call(self, request: Request[Returned]) -> Returned:
        """Return the reply to a request that the work cannot go on without. Any fault is an `InputError`."""
        if self._connection.closed:
            self._start()
        name = self.entrant.recognizer
        limit = max(_START_TIMEOUTS * self.timeout, _MIN_START_SECONDS) if request.is_start_up else math.inf
        try:
            return self._exchange(request, limit)
        except _Raised as error:
            raise InputError(str(error) if name in str(error) else f"{name}: {error}") from None
        except _TimedOut as error:
            raise InputError(f"{name} {error} in `{request.step}`; a longer --timeout gives it more time") from None
        except _Broken as error:
            raise InputError(f"{name}: {error}") from None
        except _Died as error:
            raise InputError(f"{name} {error} in `{request.step}`") from None

    def build(self, request: Request[Returned]) -> Returned:
        """Take a step in making a model, the first being `Construct`. After a crash the steps are taken again."""
        value = self.call(request)
        if isinstance(value, Instance):
            self.instance, self._replay = value, []
        self._replay.append(request)
        return value

    def predict(self, task: str, inputs: list[Input]) -> tuple[list[Answer[Any]], list[Call]]:
        """Return an answer for each input, whatever the recognizer does, and the size and cost of each good call.

        A batch that fails is sent again one input at a time, so only those at fault fail.
        """
        if self._deaths >= _MAX_DEATHS_BEFORE_AN_ANSWER and not self._has_answered:
            reason = f"not asked: the first {_MAX_DEATHS_BEFORE_AN_ANSWER} calls all crashed or hung"
            return [get_task(task).failure(reason)] * len(inputs), []
        if self._connection.closed:
            for request in self._replay:
                self.call(request)
        try:
            answers, cost = self._exchange(Predict(task, inputs), self.timeout)
        except (_Raised, _Died) as error:
            self._deaths += isinstance(error, _Died)
            if len(inputs) == 1:
                return [get_task(task).failure(str(error))], []
            alone = [self.predict(task, [each]) for each in inputs]
            return [answer for (answer,), _ in alone], [call for _, calls in alone for call in calls]
        self._has_answered = True
        return answers, [(len(inputs), cost)]

    def peak_memory(self) -> int:
        """Return the process's peak memory in bytes, or 0 if it is gone."""
        with suppress(_Died, _Raised):
            if not self._connection.closed:
                return self._exchange(PeakMemory(), self.timeout)
        return 0

    def _start(self) -> None:
        if self._is_over:  # a thread was still asking when the run was stopped
            raise InputError(f"{self.entrant.recognizer} was stopped")
        self._connection, theirs = Pipe()
        arguments = theirs.fileno(), os.getpid(), log.getEffectiveLevel(), self.scratch
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "bench.worker", *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=_STANDARD_ERROR,
                pass_fds=[theirs.fileno()],
                env=worker_environment(self.threads, self.scratch),
                start_new_session=True,
            )

    def _exchange(self, request: Request[Returned], timeout: float) -> Returned:
        started, notice = time.monotonic(), _FIRST_NOTICE_SECONDS
        deadline = started + timeout
        try:
            self._connection.send(request)
            while not self._connection.poll(max(min(deadline - time.monotonic(), 0.5), 0)):
                if self._process.poll() is not None:  # a forked child of it may hold the socket open
                    raise EOFError
                if time.monotonic() >= deadline:
                    self._kill()
                    raise _TimedOut(f"timed out after {timeout:g} s")
                if time.monotonic() >= started + notice:
                    log.info("%s: still in `%s` after %s s", self.entrant.recognizer, request.step, f"{notice:,}")
                    notice += min(notice, _MAX_SILENT_SECONDS)
            reply = self._connection.recv()
        except (EOFError, ConnectionError):
            code = self._kill()
            how = (signal.strsignal(-code) or f"signal {-code}").lower() if code < 0 else f"exit code {code}"
            raise _Died(f"crashed ({how})") from None
        if reply.needs_restart:
            self._kill()
            raise _Broken(reply.error)
        if reply.error is not None:
            raise _Raised(reply.error)
        value: Returned = reply.value
        return value

    def _kill(self) -> int:
        if not self._connection.closed:
            self._connection.close()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        return self._process.wait()

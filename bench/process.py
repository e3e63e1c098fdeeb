"""The harness's end of a recognizer's process: starting it, calling it, and killing it."""

import logging
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Pipe
from pathlib import Path
from typing import Any

from datagen.errors import InputError

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OMP_THREAD_LIMIT",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OPENCV_FOR_THREADS_NUM",
)
_STANDARD_ERROR = 2


class Raised(InputError):
    """The call raised an exception. The process lives on."""


class Died(InputError):
    """The process crashed, or hung and was killed."""


class Process:
    """A `Host` in a process group of its own, so that killing it also kills the programs that it started."""

    def __init__(self, threads: int, scratch: Path) -> None:
        self._connection, theirs = Pipe()
        environment = {
            **os.environ,
            **dict.fromkeys(_THREAD_VARIABLES, str(threads)),
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            "TMPDIR": str(scratch),  # a killed process cannot tidy up
        }
        arguments = theirs.fileno(), os.getpid(), logging.getLogger("bench").getEffectiveLevel()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "bench.worker", *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=_STANDARD_ERROR,
                pass_fds=[theirs.fileno()],
                env=environment,
                start_new_session=True,
            )

    @property
    def alive(self) -> bool:
        return not self._connection.closed

    def call(self, method: str, *arguments: Any, timeout: float | None = None) -> Any:
        deadline = float("inf") if timeout is None else time.monotonic() + timeout
        try:
            self._connection.send((method, arguments))
            while not self._connection.poll(max(min(deadline - time.monotonic(), 0.5), 0)):
                if self._process.poll() is not None:  # a forked child of it may hold the socket open
                    raise EOFError
                if time.monotonic() >= deadline:
                    self.kill()
                    raise Died(f"timed out after {timeout:g} s")
            error, value = self._connection.recv()
        except (EOFError, ConnectionError):
            code = self.kill()
            how = (signal.strsignal(-code) or f"signal {-code}").lower() if code < 0 else f"exit code {code}"
            raise Died(f"crashed ({how})") from None
        if error is not None:
            raise Raised(error)
        return value

    def kill(self) -> int:
        if self.alive:
            self._connection.close()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        return self._process.wait()

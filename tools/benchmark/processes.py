"""Time whole commands, start-up included."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

RENDER = (sys.executable, "-m", "datagen", "render")
# A program that draws a built-in recipe in batches, and writes the CPU seconds after its first sample to a file.
STREAM = """
import pathlib, sys, time, cv2
from datagen import Recipe, Samples, read_recipe
cv2.setNumThreads(1)
name, count, truth, out = sys.argv[1], int(sys.argv[2]), sys.argv[3], sys.argv[4]
samples = Samples(Recipe(**read_recipe(name) | {"count": count}), truth=truth)
samples[0]
start = time.process_time()
for at in range(1, count, 64):
    samples.__getitems__(range(at, min(at + 64, count)))
pathlib.Path(out).write_text(str(time.process_time() - start))
"""
_SHORTEST_TURN_SECONDS = 0.25  # long enough that refilling the processor's caches counts for little
_POLL_SECONDS = 0.025

Command = tuple[object, ...]


class CommandCost(NamedTuple):
    """What a command took, in seconds and memory."""

    cpu: float
    wall: float
    megabytes: float  # the peak of the largest process


def measure(*command: object) -> CommandCost:
    """Run one command to its end, and return its cost."""
    started = time.perf_counter()
    with _running(command) as process:
        usage = _usage(process, 0)
    assert usage
    return _cost(usage, time.perf_counter() - started)


def in_short_turns(commands: Sequence[Sequence[object]], expected: Sequence[float]) -> list[CommandCost]:
    """Run one command at a time, stopping each after a moment for the next. Its wall time is the sum of its turns.

    A shared machine's speed drifts by a third within a minute, and this way all meet the same drift. Turns are as
    long, against each other, as the `expected` times, so that all end together.
    """
    costs: dict[int, CommandCost] = {}
    walls = [0.0] * len(commands)
    with ExitStack() as stack:
        processes = [stack.enter_context(_running(command, stopped=True)) for command in commands]
        while len(costs) < len(processes):
            for number, process in enumerate(processes):
                if number in costs:
                    continue
                started = time.perf_counter()
                usage = _take_turn(process, started + _SHORTEST_TURN_SECONDS * expected[number] / min(expected))
                walls[number] += time.perf_counter() - started
                if usage:
                    costs[number] = _cost(usage, walls[number])
    return [costs[number] for number in range(len(processes))]


def _take_turn(process: subprocess.Popen[bytes], until: float) -> resource.struct_rusage | None:
    os.killpg(process.pid, signal.SIGCONT)
    while (left := until - time.perf_counter()) > 0:
        time.sleep(min(left, _POLL_SECONDS))
        if usage := _usage(process, os.WNOHANG):
            return usage
    os.killpg(process.pid, signal.SIGSTOP)
    return None


def _cost(usage: resource.struct_rusage, wall: float) -> CommandCost:
    return CommandCost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024)


@contextmanager
def _running(command: Sequence[object], *, stopped: bool = False) -> Iterator[subprocess.Popen[bytes]]:
    quiet = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    quiet.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    with tempfile.TemporaryFile() as errors:
        words = list(map(str, command))
        process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=errors, env=quiet, process_group=0)
        try:
            if stopped:
                os.killpg(process.pid, signal.SIGSTOP)
            yield process
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)  # a stopped one would stay for ever
        if process.returncode:
            errors.seek(0)
            sys.exit(f"{command[0]} failed:\n{errors.read().decode()[-2000:]}")


def _usage(process: subprocess.Popen[bytes], options: int) -> resource.struct_rusage | None:
    """Return what the process used, if it has ended."""
    ended, status, usage = os.wait4(process.pid, options)
    if not ended:
        return None
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage

"""Renders shards in local processes."""

import ctypes
import gc
import logging
import multiprocessing
import os
import platform
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection

import cv2

from datagen.generate.workers.job import Job

_RESTARTS = 3
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # glibc's names for the settings of `mallopt`
_job: Job

log = logging.getLogger("datagen")


def tune_process() -> None:
    """Set up the whole process for a command that only draws. A library call must not do this."""
    gc.disable()  # searching the caches for cycles costs 4% of a run; only pages make any, and they collect their own
    if platform.libc_ver()[0] == "glibc":
        # Keep freed page images for the next page, instead of having the kernel clear new ones.
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32_000_000)
        mallopt(_M_TRIM_THRESHOLD, 128_000_000)


def usable_cores() -> int:
    """Return how many cores this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(job: Job, shards: Sequence[int], workers: int) -> Generator[int, None, None]:
    """Yield the number of samples in each shard as it ends. Dead workers are replaced."""
    workers = min(workers, len(shards))
    job.kind.expect_all()  # before forking, so that it is done once
    if workers <= 1:
        yield from map(job.run, shards)
        return
    waiting = deque(shards)
    threads = cv2.getNumThreads()
    cv2.setNumThreads(1)  # a forked child would wait for ever on OpenCV's threads, which it lacks
    try:
        for _ in range(_RESTARTS + 1):
            try:
                yield from _run_pool(job, waiting, workers)
                return
            except BrokenProcessPool:
                log.warning("%s: a worker died; its shard will be drawn again", job.writer.root)
    finally:
        cv2.setNumThreads(threads)
    raise ChildProcessError(
        f"{job.writer.root}: workers keep dying, perhaps for lack of memory: run again with fewer --jobs to resume"
    )


def _run_pool(job: Job, waiting: deque[int], workers: int) -> Generator[int, None, None]:
    """Work through `waiting`. If the pool breaks, what was under way is put back."""
    # Forked workers start at once, with the fonts open. Elsewhere forking is not safe.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    stop_signal, stopper = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, _start_worker, (job, os.getpid(), stop_signal))
    running: dict[Future[int], int] = {}
    try:
        while waiting or running:
            while waiting and len(running) < 2 * workers:
                future = pool.submit(_run_shard, waiting[0])
                running[future] = waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield future.result()
                del running[future]
    except BaseException:
        waiting.extendleft(running.values())
        stopper.send(None)  # or `shutdown` would wait for the shards that are under way
        raise
    finally:
        pool.shutdown(cancel_futures=True)
        stopper.close()
        stop_signal.close()


def _start_worker(job: Job, parent: int, stop_signal: Connection) -> None:
    global _job
    _job = job
    gc.freeze()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C, and stops us
    threading.Thread(target=_exit_when_unwanted, args=(parent, stop_signal), daemon=True).start()


def _exit_when_unwanted(parent: int, stop_signal: Connection) -> None:
    """End this worker when its parent says so or is killed. The signal is never read, so every worker sees it."""
    with suppress(OSError):  # on Windows, the pipe breaks when the parent dies
        while os.getppid() == parent and not stop_signal.poll(0.1):
            pass
    os._exit(1)


def _run_shard(shard: int) -> int:
    return _job.run(shard)

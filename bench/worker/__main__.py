"""Executes the harness's requests, which arrive on the socket that the first argument names."""

import gc
import logging
import os
import shutil
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection

from datagen import InputError
from datagen.core.console import explain, prepare_streams

_MAX_ERROR_CHARACTERS = 400


def _die_with(parent: int, scratch: str) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    shutil.rmtree(scratch, ignore_errors=True)  # a harness that was killed could not
    os.killpg(0, signal.SIGKILL)  # the harness made this process the leader of a new group


def _place(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "-packages" not in frame.filename]
    frame = (frames or traceback.extract_tb(error.__traceback__))[-1]
    return f"{os.path.basename(frame.filename)}, line {frame.lineno}"


def serve(connection: Connection) -> None:
    """Answer requests until the connection closes. An exception becomes the reply's error."""
    gc.disable()  # importing makes many objects and no garbage
    from bench.adapters.adapter import NeedsRestart
    from bench.worker.requests import Reply, WorkerState

    state = WorkerState()
    gc.freeze()
    gc.enable()
    while True:
        try:
            request = connection.recv()
        except (EOFError, ConnectionError):
            return
        try:
            reply = Reply(request.execute(state))
        except (InputError, OSError, MemoryError) as error:
            reply = Reply(error=explain(error) or type(error).__name__, needs_restart=isinstance(error, NeedsRestart))
        except (Exception, SystemExit) as error:
            if os.environ.get("BENCH_TRACEBACK"):
                traceback.print_exc()
            reply = Reply(error=f"{type(error).__name__}: {str(error)[:_MAX_ERROR_CHARACTERS]} ({_place(error)})")
        sys.stdout.flush()
        with suppress(ConnectionError):
            connection.send(reply)


if __name__ == "__main__":
    descriptor, parent, level = map(int, sys.argv[1:4])
    os.set_inheritable(descriptor, False)
    threading.Thread(target=_die_with, args=(parent, sys.argv[4]), daemon=True).start()
    prepare_streams()
    for name in ("datagen", "bench", "baselines"):
        logging.getLogger(name).setLevel(level)
    serve(Connection(descriptor))
    _die_with(parent, sys.argv[4])  # the harness is gone, or is about to kill this process

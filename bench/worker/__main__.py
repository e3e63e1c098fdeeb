"""Executing the harness's requests, which arrive on the socket that the first argument names."""

import gc
import logging
import os
import signal
import sys
import threading
import time
import traceback
from multiprocessing.connection import Connection

from datagen import InputError
from datagen.console import explain, prepare_streams


def _die_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    os.killpg(0, signal.SIGKILL)  # the harness made this process the leader of a new group


def _place(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "-packages" not in frame.filename]
    frame = (frames or traceback.extract_tb(error.__traceback__))[-1]
    return f"{os.path.basename(frame.filename)}, line {frame.lineno}"


def serve(connection: Connection) -> None:
    gc.disable()  # importing makes many objects and no garbage
    from bench.worker.requests import Reply, State

    state = State()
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
            reply = Reply(error=explain(error) or type(error).__name__)
        except (Exception, SystemExit) as error:
            if os.environ.get("BENCH_TRACEBACK"):
                traceback.print_exc()
            reply = Reply(error=f"{type(error).__name__}: {error} ({_place(error)})")
        sys.stdout.flush()
        connection.send(reply)


if __name__ == "__main__":
    descriptor, parent, level = map(int, sys.argv[1:])
    os.set_inheritable(descriptor, False)
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()
    prepare_streams()
    for name in ("datagen", "bench", "baselines"):
        logging.getLogger(name).setLevel(level)
    serve(Connection(descriptor))

"""Sets up the environment variables of the recognizer's process, and of a server that it starts."""

import os
import sys
from pathlib import Path

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OMP_THREAD_LIMIT",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OPENCV_FOR_THREADS_NUM",
)
_USERS_PATH = "BENCH_USERS_PYTHONPATH"


def worker_environment(threads: int, scratch: Path) -> dict[str, str]:
    """Return the environment of a recognizer's process, with its threads limited and its own temporary folder."""
    return {
        **os.environ,
        **dict.fromkeys(_THREAD_VARIABLES, str(threads)),
        _USERS_PATH: os.environ.get("PYTHONPATH", ""),
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "TMPDIR": str(scratch),  # a killed process cannot tidy up
    }


def users_environment() -> dict[str, str]:
    """Return the environment with the user's own `PYTHONPATH`, or a server would import our packages."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if path := environment.pop(_USERS_PATH, ""):
        environment["PYTHONPATH"] = path
    return environment

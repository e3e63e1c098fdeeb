"""Compiling inner loops with numba."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code wherever numba can write."""
    try:
        dispatcher = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the package nor the user's cache folder is writable
        return cast(Function, njit(nogil=True, error_model="numpy")(function))
    _drop_stale_index(Path(str(dispatcher.stats.cache_path)), Path(inspect.getfile(function)), function.__qualname__)
    return cast(Function, dispatcher)


def _drop_stale_index(folder: Path, source: Path, name: str) -> None:
    """An upgrade leaves numba's old index behind, and numba crashes on one that names a class that has since moved."""
    for index in folder.glob(f"{source.stem}.{name}-*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < source.stat().st_mtime:
                index.unlink()

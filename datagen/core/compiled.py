"""Compiles inner loops with numba, and keeps their machine code between runs."""

import importlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])

_BLAS = "scipy.linalg.cython_blas"


def compiled(function: Function) -> Function:
    """Return the function, to be compiled on first use. The machine code is kept wherever numba can write."""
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


def _spare_scipy() -> None:
    """Keep numba from importing SciPy's BLAS, which takes as long as numba itself, only to speed up `np.correlate`."""
    if _BLAS not in sys.modules:
        cast(dict[str, object], sys.modules)[_BLAS] = None  # Python's way to say that a module is absent
        try:
            with suppress(ImportError):
                importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules[_BLAS]


_spare_scipy()

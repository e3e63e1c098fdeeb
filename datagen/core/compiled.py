"""Compiles inner loops with numba, and keeps their machine code between runs."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit, version_info
from numba.core.caching import FunctionCache
from numba.core.runtime.nrt import rtsys

Function = TypeVar("Function", bound=Callable[..., object])

_NEWEST_TRIED_NUMBA = (0, 68)  # `_QuickCache` uses private names, so later ones keep their own cache


class _QuickCache(FunctionCache):
    """Numba's cache, except that it loads machine code without first readying the compiler.

    That imports SciPy and takes 0.4 s, which would make a run of 1,000 lines or 20 pages a quarter slower.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]


def compiled(function: Function) -> Function:
    """Return the function, to be compiled on first use. The machine code is kept wherever numba can write."""
    try:
        dispatcher = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the package nor the user's cache folder is writable
        return cast(Function, njit(nogil=True, error_model="numpy")(function))
    if version_info.short <= _NEWEST_TRIED_NUMBA:
        dispatcher._cache = _QuickCache(function)  # type: ignore[attr-defined, no-untyped-call]
    _drop_stale_index(Path(str(dispatcher.stats.cache_path)), Path(inspect.getfile(function)), function.__qualname__)
    return cast(Function, dispatcher)


def _drop_stale_index(folder: Path, source: Path, name: str) -> None:
    """An upgrade leaves numba's old index behind, and numba crashes on one that names a class that has since moved."""
    for index in folder.glob(f"{source.stem}.{name}-*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < source.stat().st_mtime:
                index.unlink()

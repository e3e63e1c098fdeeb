"""Compiling inner loops with numba."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit, version_info
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., object])

_NEWEST_TRIED_NUMBA = (0, 68)  # `_QuickCache` uses private names, so later ones keep their own cache


class _LeanResult(CompileResultCacheImpl):
    """Leaves out the callees' environments that hold nothing. Loading one imports its part of the compiler."""

    def reduce(self, cres: Any) -> Any:
        *rest, environments = super().reduce(cres)
        return *rest, tuple(each for each in environments if each.consts)


class _QuickCache(FunctionCache):
    """Loads machine code without readying the compiler, which imports SciPy and takes longer than all the rest."""

    _impl_class = _LeanResult

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code wherever numba can write."""
    try:
        dispatcher = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the package nor the user's cache folder is writable
        return cast(Function, njit(nogil=True, error_model="numpy")(function))
    if version_info.short <= _NEWEST_TRIED_NUMBA:
        dispatcher._cache = _QuickCache(function)  # type: ignore[attr-defined]
    _drop_stale_index(Path(str(dispatcher.stats.cache_path)), Path(inspect.getfile(function)), function.__qualname__)
    return cast(Function, dispatcher)


def _drop_stale_index(folder: Path, source: Path, name: str) -> None:
    """An upgrade leaves numba's old index behind, and numba crashes on one that names a class that has since moved."""
    for index in folder.glob(f"{source.stem}.{name}-*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < source.stat().st_mtime:
                index.unlink()

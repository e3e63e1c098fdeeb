"""Measures the CPU time and memory of processes that are still running."""

import re
import sys
import time
from contextlib import suppress
from pathlib import Path

_LISTING_SECONDS = 1.0  # finding a process's descendants reads the whole table of processes


def peak_resident_bytes(pid: int | str = "self") -> int:
    """Return a process's peak memory, on Linux. There `ru_maxrss` won't do, as it starts at the parent's."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text(errors="replace"))
    return 1024 * int(found[1]) if found else 0


class ProcessTree:
    """A process with its descendants, since a server is often started by a script."""

    def __init__(self, pid: int) -> None:
        import psutil

        self._gone = (psutil.Error, OSError)
        self._root = psutil.Process(pid)
        self._members, self._listed = [self._root], -_LISTING_SECONDS
        self._seconds = 0.0

    def cpu_seconds(self) -> float:
        self._list()
        seconds = 0.0
        for process in self._members:
            with suppress(*self._gone):
                seconds += sum(process.cpu_times()[:4])  # its own, and that of the children that it has waited for
        self._seconds = max(self._seconds, seconds)
        return self._seconds

    def peak_memory(self) -> int:
        """Return the peak memory of the largest process. Only Linux keeps a peak; elsewhere it is the present size."""
        self._list()
        sizes = [0]
        for process in self._members:
            with suppress(*self._gone):
                sizes.append(peak_resident_bytes(process.pid) if sys.platform == "linux" else process.memory_info().rss)
        return max(sizes)

    def _list(self) -> None:
        if time.monotonic() >= self._listed + _LISTING_SECONDS:
            with suppress(*self._gone):
                self._members = [self._root, *self._root.children(recursive=True)]
            self._listed = time.monotonic()

"""Process-wide settings for a command that only draws. A library call leaves them alone."""

import ctypes
import gc
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def tune_process() -> None:
    gc.disable()  # drawing makes no cycles, and searching its caches for some costs 4% of a run
    if platform.libc_ver()[0] == "glibc":
        # Keep freed page images for the next page, instead of having the kernel clear new ones.
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32_000_000)
        mallopt(_M_TRIM_THRESHOLD, 128_000_000)

"""Shows progress bars on standard error. They appear only when a command has turned them on."""

import logging
import sys
from collections.abc import Iterable
from typing import Any

from tqdm import tqdm

# Its monitor is a thread, and workers are forked while a bar is open.
tqdm.monitor_interval = 0


def progress(items: Iterable[Any] | None, action: str, unit: str, total: int | None = None) -> "tqdm[Any]":
    """Return a bar over `items`, or one to `update` by hand. Short work shows none."""
    live = sys.stderr is not None and sys.stderr.isatty()
    return tqdm(
        items,
        desc=action,
        unit=unit,
        total=total,
        delay=0.5,
        mininterval=0.1 if live else 5.0,
        disable=not logging.getLogger("datagen").isEnabledFor(logging.INFO),
    )

"""Write a file so that a crash leaves either all of it or what was there before."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


@contextmanager
def open_atomic(path: Path, scratch: Path | None = None) -> Iterator[BinaryIO]:
    """Yield a file that takes the name `path` once it is whole. Until then it lies in `scratch`."""
    partial = (scratch or path.parent) / f".{secrets.token_hex(8)}.partial"
    try:
        with partial.open("xb") as file:
            yield file
        os.replace(partial, path)
    except OSError as error:
        if error.filename not in (None, str(partial)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def write_atomic(path: Path, data: bytes, scratch: Path | None = None) -> None:
    """Write `data` to `path`, all of it or nothing."""
    with open_atomic(path, scratch) as file:
        file.write(data)

"""Turns users' names and paths into forms that JSON and a folder's name can hold."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

PathLike = str | os.PathLike[str]


def printable(text: str) -> str:
    """Replace lone surrogates, as in a file name that is not UTF-8, which JSON cannot hold."""
    return text.encode(errors="replace").decode()


def slug(*parts: str | None) -> str:
    """Return the parts as one short name of ASCII letters, digits and hyphens."""
    words = (re.sub(r"\W+", "-", part.rpartition("/")[2], flags=re.ASCII).strip("-")[:30] for part in parts if part)
    return "-".join(filter(None, words))


def as_paths(given: PathLike | Sequence[PathLike]) -> list[Path]:
    """Return one path or several as a list."""
    return [Path(given)] if isinstance(given, str | os.PathLike) else list(map(Path, given))

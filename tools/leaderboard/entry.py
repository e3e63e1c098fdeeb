"""Reads and writes entries: each one recognizer's figures, with no text, image, path, address or key."""

import json
import re
from pathlib import Path
from typing import NotRequired, TypedDict

from datagen import InputError
from datagen.core.files.atomic import write_atomic

FORMAT = 1
FOLDER = Path(__file__).with_name("entries")


class Figures(TypedDict):
    """One recognizer's scores on one set."""

    content: str  # the dataset's hash
    model: str | None  # the model's, if one was named
    samples: int
    failures: int
    processor: str
    scores: dict[str, dict[str, float]]  # by rules: `cer`, and any others, such as `second`, `teds` and folders' names
    speed: NotRequired[float]  # samples a CPU second
    tesseract_speed: NotRequired[float]  # in the same run


class LeaderboardEntry(TypedDict):
    """One recognizer's figures on each set, as its file stores them."""

    format: int
    title: str
    sets: dict[str, Figures]


def read_entries(folder: Path) -> dict[str, LeaderboardEntry]:
    """Return the entries in a folder, by name."""
    entries = {}
    for path in sorted(folder.glob("*.json")):
        try:
            entries[path.stem] = json.loads(path.read_bytes())
            version = entries[path.stem]["format"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is not an entry of the leaderboard") from None
        if version != FORMAT:
            raise InputError(f"{path} has format {version}, and this script reads {FORMAT}")
    return entries


def require_same_data(entries: dict[str, LeaderboardEntry]) -> None:
    """Raise InputError unless all entries were measured on the same data for each set."""
    contents: dict[str, str] = {}
    for entry in entries.values():
        for name, figures in entry["sets"].items():
            if contents.setdefault(name, figures["content"]) != figures["content"]:
                raise InputError(f"the entries were measured on different data under the name {name}")


def entry_path(folder: Path, name: str) -> Path:
    """Return the file of the entry with this name."""
    if not re.fullmatch(r"[\w.-]{1,60}", name, re.ASCII):
        raise InputError(f"{name!r} can't name a file: give --name, of letters, digits, dots and hyphens")
    return folder / f"{name}.json"


def write_entry(path: Path, entry: LeaderboardEntry) -> None:
    """Write an entry as JSON."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(path, json.dumps(entry, indent=1).encode() + b"\n")

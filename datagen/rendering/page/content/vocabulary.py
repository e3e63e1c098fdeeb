"""Loads the word lists, each a TOML file in this folder."""

import hashlib
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from datagen.core.provenance import TextEntry


@cache
def vocabulary(name: str) -> dict[str, Any]:
    """Return the lists in the file of this name. A text with ` | ` in it becomes a list of its parts."""
    lists = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))
    return {key: _parted(each) for key, each in lists.items()}


@cache
def glossary() -> dict[str, dict[str, str]]:
    """Return each Arabic label of the folder `glossary` with its translations, by language."""
    files = sorted(Path(__file__).with_name("glossary").glob("*.txt"))
    rows = (line.split(" | ") for file in files for line in file.read_text("utf-8").splitlines() if line[:1] not in "#")
    return {arabic: dict(zip(("en", "fa", "ur"), others, strict=True)) for arabic, *others in rows}


def word_lists_entry() -> TextEntry:
    """Return what a manifest says of its text, if the pages print only the lists of names, goods and forms."""
    lists = repr([vocabulary(name) for name in ("names", "goods", "forms")])
    digest = hashlib.sha256(lists.encode()).hexdigest()
    return {"name": "bundled word lists (model-written)", "licence": "MIT", "sha256": digest, "lines": 0}


def _parted(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _parted(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_parted(each) for each in value]
    if isinstance(value, str) and " | " in value:
        return [part.strip() for line in value.strip().splitlines() for part in line.split(" | ")]
    return value

"""The word lists, each a TOML file in this folder."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def vocabulary(name: str) -> dict[str, Any]:
    """A text with ` | ` in it is a list of its parts."""
    return _parted(tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8")))


def _parted(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _parted(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_parted(each) for each in value]
    if isinstance(value, str) and " | " in value:
        return [part.strip() for line in value.strip().splitlines() for part in line.split(" | ")]
    return value

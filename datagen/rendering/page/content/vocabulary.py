"""Loads the word lists, each a TOML file in this folder, and the glossary that translates them."""

import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

_TRANSLATIONS = ("en", "fa", "ur")


@cache
def vocabulary(name: str, language: str = "ar") -> dict[str, Any]:
    """Return the lists in the file of this name, with each text that the glossary has in the language.

    A text with ` | ` in it becomes a list of its parts.
    """
    if language == "ar":
        return dict(_for_each_text(tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8")), _parted))
    return dict(_for_each_text(vocabulary(name), lambda text: glossary().get(text, {}).get(language, text)))


@cache
def glossary() -> dict[str, dict[str, str]]:
    """Return each Arabic label of the folder `glossary` with its translations, by language."""
    files = sorted(Path(__file__).with_name("glossary").glob("*.txt"))
    lines = (line for file in files for line in file.read_text("utf-8").splitlines())
    rows = (line.split(" | ") for line in lines if line and not line.startswith("#"))
    return {arabic: dict(zip(_TRANSLATIONS, others, strict=True)) for arabic, *others in rows}


def _for_each_text(value: Any, change: Callable[[str], object]) -> Any:
    if isinstance(value, dict):
        return {key: _for_each_text(each, change) for key, each in value.items()}
    if isinstance(value, list):
        return [_for_each_text(each, change) for each in value]
    return change(value) if isinstance(value, str) else value


def _parted(text: str) -> str | list[str]:
    if " | " not in text:
        return text
    return [part.strip() for line in text.strip().splitlines() for part in line.split(" | ")]

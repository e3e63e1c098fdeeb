"""Defines the error that bad input raises, and the wording that its messages share."""

import difflib
import unicodedata
from collections.abc import Iterable
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the cause; commands exit 2."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or lists them when none is near."""
    names = list(known)
    nearest = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.6)
    nearest = nearest or [other for other in names if name and name.lower() in other]
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(names)}."


def name_character(char: str) -> str:
    """Return a character as in "U+0628 ARABIC LETTER BEH"."""
    return f"U+{ord(char):04X} {unicodedata.name(char, '')}".rstrip()


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs the `{extra}` extra: in mashq's checkout, run pip install '.[{extra}]'"
        ) from error

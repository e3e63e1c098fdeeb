"""The words by which other datasets name their splits."""

import re

_SPLITS = {
    **dict.fromkeys(("train", "training"), "train"),
    **dict.fromkeys(("validation", "valid", "val", "dev"), "validation"),
    **dict.fromkeys(("test", "testing"), "test"),
}


def split_named(word: str) -> str | None:
    return _SPLITS.get(word.strip().lower())


def split_in(name: str) -> str | None:
    """Return the split that a word of a name such as `csvTestImages` or `x_train` stands for."""
    return next(filter(None, map(split_named, re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name))), None)

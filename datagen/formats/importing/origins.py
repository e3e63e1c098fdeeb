"""Find a sample's split and collection in the names of its file and folders."""

import re

from datagen.core.truth import Truth
from datagen.formats.importing.source import printable

_SPLITS = {
    **dict.fromkeys(("train", "training"), "train"),
    **dict.fromkeys(("validation", "valid", "val", "dev"), "validation"),
    **dict.fromkeys(("test", "testing"), "test"),
}
# Folders that sort files by type, and so say nothing of where they are from.
_FILE_TYPE_FOLDERS = ("alto", "data", "gt", "images", "img", "page", "xml")


def split_named(word: str) -> str | None:
    """Return the split that a word such as `val` or `Training` names, if any."""
    return _SPLITS.get(word.strip().lower())


def split_in(name: str) -> str | None:
    """Return the split that a word of a name such as `csvTestImages` or `x_train` stands for."""
    return next(filter(None, map(split_named, re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name))), None)


def place_of(origin: str, title: str) -> Truth:
    """Return what a file's path says: its split, and the collection that it is part of."""
    origin = printable(origin)
    folders = origin.split("/")[:-1]
    split = next(filter(None, map(split_named, folders)), "test")
    collections = [name for name in folders if not split_named(name) and name.lower() not in _FILE_TYPE_FOLDERS]
    return {"split": split, "source": collections[0] if collections else title, "origin": origin}

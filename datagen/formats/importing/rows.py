"""The rows of other tools' tables and JSON, and the truth in them."""

import posixpath
from collections.abc import Mapping
from typing import cast

from datagen.arabic.normalise import clean_line
from datagen.core.errors import InputError
from datagen.core.truth import Truth
from datagen.formats.importing.source import Source
from datagen.formats.importing.split_names import split_in, split_named

Row = Mapping[str, object]  # as the file has it, so each value must be checked

_PACKINGS = ("", ".gz", ".bz2", ".xz")
JSONL = (".ndjson", *(f".jsonl{packing}" for packing in _PACKINGS))
TABLES = tuple(suffix + packing for suffix in (".csv", ".tsv") for packing in _PACKINGS)


def find_listed_image(source: Source, name: str, reference: str) -> str | None:
    """Lists often give only the file's name, and keep the images in a folder of their own."""
    if not reference:
        return None
    places = ("images", "img", posixpath.basename(name).partition(".")[0])
    found = source.find(name, reference)
    return found or next(filter(None, (source.find(name, f"{place}/{reference}") for place in places)), None)


def cell(row: Row, column: str | None) -> str:
    value = row.get(column or "")
    return str(value).strip() if isinstance(value, str | int | float) else ""


def row_truth(row: Row, name: str, place: str, text: str | None = "text", label: str | None = "label") -> Truth:
    """Return the fields that a row fills. Its split may also be in the name of the file."""
    split = split_in(posixpath.basename(name))
    if given := cell(row, "split"):
        split = split_named(given)
        if split is None:
            raise InputError(f"{place}: the split {given!r} is not train, validation or test")
    truth = {
        "split": split,
        "text": cell(row, text) if clean_line(cell(row, text)) else "",
        "label": cell(row, label),
        "writer": cell(row, "writer"),
        "group": cell(row, "group"),
    }
    return cast(Truth, {field: value for field, value in truth.items() if value})

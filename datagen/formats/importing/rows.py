"""Find the image, text and class in the rows of other tools' tables and JSON."""

import posixpath
from collections.abc import Iterable, Mapping
from typing import cast

from datagen.arabic.joining import is_arabic_letter
from datagen.arabic.normalise import clean_line
from datagen.core.errors import InputError, suggest
from datagen.core.files import compression
from datagen.core.truth import Truth
from datagen.formats.importing.classes import our_label
from datagen.formats.importing.origins import split_in, split_named
from datagen.formats.importing.source import Source

Row = Mapping[str, object]  # as the file has it, so each value must be checked

_PACKINGS = ("", *compression.SUFFIXES)
JSONL = (".ndjson", *(f".jsonl{packing}" for packing in _PACKINGS))
TABLES = tuple(suffix + packing for suffix in (".csv", ".tsv") for packing in _PACKINGS)
_ARABIC_IMAGE_COLUMNS = ("الصورة", "صورة", "اسم_الصورة", "الملف", "ملف", "اسم_الملف", "تصویر")
IMAGE_COLUMNS = ("file_name", "image", "image_path", "filename", "file", "path", "img", *_ARABIC_IMAGE_COLUMNS)
TEXT_COLUMNS = ("text", "transcription", "ground_truth", "gt", "sentence", "النص", "نص", "متن")
LABEL_COLUMNS = ("label", "class")


def are_transcriptions(labels: Iterable[str]) -> bool:
    """Return whether a column of labels holds Arabic words, rather than the names of classes."""
    return any(any(map(is_arabic_letter, clean_line(label))) and not our_label(label) for label in labels)


def field_name(column: str) -> str:
    """Return a column's name in lower case, with underscores for spaces."""
    return "_".join(column.casefold().split())


def choose_column(chosen: str | None, usual: tuple[str, ...], columns: list[str], name: str) -> str | None:
    """Return the column that the user chose, or else the first of the `usual` ones that the file `name` has."""
    if chosen is None:
        return next((column for column in usual if column in columns), None)
    if field_name(chosen) not in columns:
        raise InputError(f"{name} has no column {chosen!r}. {suggest(chosen, columns)}")
    return field_name(chosen)


def find_listed_image(source: Source, name: str, reference: str) -> str | None:
    """Return the image that the list `name` refers to. It may lie in `images/`, or a folder named like the list."""
    if not reference:
        return None
    places = ("images", "img", posixpath.basename(name).partition(".")[0])
    found = source.find(name, reference)
    return found or next(filter(None, (source.find(name, f"{place}/{reference}") for place in places)), None)


def cell(row: Row, column: str | None) -> str:
    """Return a row's text or number in this column as stripped text; anything else gives an empty string."""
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

"""Telling which of a table's columns hold the images, the texts and the classes."""

from collections.abc import Iterable

from datagen.arabic.joining import is_arabic_letter
from datagen.arabic.normalise import clean_line
from datagen.core.errors import InputError, suggest
from datagen.formats.importing.classes import our_label

_ARABIC_IMAGE_COLUMNS = ("الصورة", "صورة", "اسم_الصورة", "الملف", "ملف", "اسم_الملف", "تصویر")
IMAGE_COLUMNS = ("file_name", "image", "image_path", "filename", "file", "path", "img", *_ARABIC_IMAGE_COLUMNS)
TEXT_COLUMNS = ("text", "transcription", "ground_truth", "gt", "sentence", "النص", "نص", "متن")
LABEL_COLUMNS = ("label", "class")


def are_transcriptions(labels: Iterable[str]) -> bool:
    return any(any(map(is_arabic_letter, clean_line(label))) and not our_label(label) for label in labels)


def column_key(column: str) -> str:
    return "_".join(column.casefold().split())


def choose_column(chosen: str | None, usual: tuple[str, ...], columns: list[str], name: str) -> str | None:
    if chosen is None:
        return next((column for column in usual if column in columns), None)
    if column_key(chosen) not in columns:
        raise InputError(f"{name} has no column {chosen!r}. {suggest(chosen, columns)}")
    return column_key(chosen)

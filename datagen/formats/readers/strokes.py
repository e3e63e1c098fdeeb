"""Read pen strokes from JSONL, a sample a line: our plain form, and the letters cut from ADAB."""

import posixpath
from collections.abc import Iterator
from itertools import chain

import orjson

from datagen.arabic.dots import dots_of
from datagen.arabic.labels import BASIC_LETTERS, label_of
from datagen.core.errors import InputError
from datagen.core.files.tables import jsonl_rows
from datagen.core.truth import Truth
from datagen.formats.importing.classes import form_named, is_letter
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.pen import as_strokes
from datagen.formats.importing.rows import JSONL, Row, cell, find_listed_image, row_truth
from datagen.formats.importing.source import Source

_ADAB_CODES = "adab-codes.json"


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each row of the JSONL files of strokes."""
    for name in source.unused(*JSONL):
        with source.reading(name):
            rows = jsonl_rows(source.lines(name), name)
            first = next(rows, {})
            if "strokes" in first:
                source.used.add(name)
                bodies = _adab_bodies(source, name) if {"code", "position"} <= first.keys() else None
                yield from list(_entries(source, name, chain([first], rows), bodies))


def _entries(source: Source, name: str, rows: Iterator[Row], bodies: dict[str, str] | None) -> Iterator[Entry]:
    for number, row in enumerate(rows, 1):
        place = f"{name}, row {number}"
        truth = _adab_truth(row, bodies, place) if bodies else row_truth(row, name, place)
        if "text" not in truth and "label" not in truth:
            raise InputError(f"{place} has neither `text` nor `label`")
        strokes = as_strokes(row.get("strokes"), place)
        reference = cell(row, "image") or cell(row, "file_name")
        image = find_listed_image(source, name, reference)
        if not strokes:
            source.skip(place, "sample without points")
        elif reference and image is None:
            source.skip(reference, "listed image that is missing")
        else:
            yield Entry(name, {**truth, "row": number}, image, strokes)


def _adab_bodies(source: Source, name: str) -> dict[str, str]:
    """A code stands for the letters that share a body, and the strokes have no dots: take the plainest."""
    codes = source.find(name, _ADAB_CODES)
    if codes is None:
        raise InputError(f"{name} has ADAB's codes, but {_ADAB_CODES}, which explains them, is not beside it")
    try:
        table = orjson.loads(source.text(codes))
        return {code: min(filter(is_letter, letters), key=_plainness) for code, letters in table.items()}
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"{posixpath.basename(codes)} must be JSON that gives each code its letters") from None


def _plainness(letter: str) -> tuple[bool, int, str]:
    return letter not in BASIC_LETTERS, dots_of(letter).number, letter


def _adab_truth(row: Row, bodies: dict[str, str], place: str) -> Truth:
    code, position = cell(row, "code"), cell(row, "position")
    form = form_named(position)
    if code not in bodies or form is None:
        raise InputError(f"{place}: the code {code!r} in position {position!r} is not one of {_ADAB_CODES}")
    return {"label": label_of(bodies[code], form), "group": cell(row, "word_id")}

"""Read PaddleOCR's detection labels, which list each image with the outlines and texts of its lines."""

import os
import posixpath
import re
from collections import Counter
from collections.abc import Iterator

import orjson

from datagen.core.errors import InputError
from datagen.formats.foreign_page import ForeignLine, ForeignPage, TextRegion
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.pages import resolve_page
from datagen.formats.importing.rows import cell, find_listed_image, row_truth
from datagen.formats.importing.source import Source
from datagen.formats.importing.xml_documents import points

_DETECTION_ROW = re.compile(rb'\t\[\s*\{\s*"(transcription|points)"')
_NO_TEXT = ("###", "*", "TEMPORARY", "待识别")  # what marks a box as illegible, or as not yet typed
_TOOL_FILES = ("fileState.txt", "Cache.cach")  # PPOCRLabel's own


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each image in the lists of detection labels."""
    for name in source.unused(".txt"):
        with source.reading(name):
            if _DETECTION_ROW.search(source.head(name)):
                source.used.add(name)
                source.left_out.update(posixpath.join(posixpath.dirname(name), file) for file in _TOOL_FILES)
                yield from list(_pages(source, name))


def _pages(source: Source, name: str) -> Iterator[Entry]:
    for number, row in enumerate(source.lines(name), 1):
        if not row.strip(" \t\n\x1a"):
            continue
        place, notes = f"{name}, line {number}", Counter[str]()
        reference, _, boxes = row.partition("\t")
        region = TextRegion("paragraph", [], _lines(boxes, place, notes))
        page, image = (
            resolve_page(ForeignPage([region]), source.options, notes),
            _image(source, name, reference.strip()),
        )
        if image is None and source.needs_images:
            source.skip(reference, "listed image that is missing")
        elif not page.regions:
            source.skip(reference, "page without text lines")
        else:
            truth = row_truth({}, name, place)
            truth["text"] = page.text
            yield Entry(image or reference, truth, image, page=page, truth_file=name, notes=notes)


def _image(source: Source, name: str, reference: str) -> str | None:
    """PPOCRLabel keeps its list among the images, and yet begins each path with their folder."""
    found = find_listed_image(source, name, reference)
    parts = reference.replace("\\", "/").split("/")
    beside = posixpath.join(posixpath.dirname(name), parts[-1])
    return found or (source.find(name, parts[-1]) if len(parts) == 2 and os.path.isfile(source.root / beside) else None)


def _lines(text: str, place: str, notes: Counter[str]) -> list[ForeignLine]:
    try:
        boxes = orjson.loads(text.strip(" \t\n\x1a"))
        outlines = [" ".join(f"{x},{y}" for x, y in box["points"]) for box in boxes]
        texts = [cell(box, "transcription") for box in boxes]
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{place} is not an image, a tab and a JSON list of `transcription` and `points`") from None
    if marked := sum(text in _NO_TEXT for text in texts):
        notes["lines marked as illegible or not yet typed, kept without text"] += marked
    return [
        ForeignLine("" if text in _NO_TEXT else text, points(outline, place))
        for text, outline in zip(texts, outlines, strict=True)
    ]

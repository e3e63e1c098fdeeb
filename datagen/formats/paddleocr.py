"""PaddleOCR. Its detection labels are read; its recognition data is written, with a character list."""

import logging
import os
import posixpath
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import orjson

from datagen.convert.entry import Entry
from datagen.convert.export_options import ExportOptions
from datagen.convert.layout import Page, TextLine, TextRegion
from datagen.convert.line_images import Alphabet, images_by_split
from datagen.convert.pages import resolve_page
from datagen.convert.rows import cell, find_listed_image, row_truth
from datagen.convert.source import Source
from datagen.convert.xml_file import points
from datagen.errors import InputError
from datagen.store.reader import Dataset
from datagen.store.staging import put_file

log = logging.getLogger("datagen")

# PaddleOCR turns its predictions round when the list's path holds "arabic".
CHARACTERS = "arabic_dict.txt"
_DETECTION_ROW = re.compile(rb'\t\[\s*\{\s*"(transcription|points)"')
_NO_TEXT = ("###", "*", "TEMPORARY", "待识别")  # what marks a box as illegible, or as not yet typed
_TOOL_FILES = ("fileState.txt", "Cache.cach")  # PPOCRLabel's own


def read(source: Source) -> Iterator[Entry]:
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
        page, image = resolve_page(Page([region]), source.options, notes), _image(source, name, reference.strip())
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


def _lines(text: str, place: str, notes: Counter[str]) -> list[TextLine]:
    try:
        boxes = orjson.loads(text.strip(" \t\n\x1a"))
        outlines = [" ".join(f"{x},{y}" for x, y in box["points"]) for box in boxes]
        texts = [cell(box, "transcription") for box in boxes]
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{place} is not an image, a tab and a JSON list of `transcription` and `points`") from None
    if marked := sum(text in _NO_TEXT for text in texts):
        notes["boxes marked as illegible or not yet typed, kept without text"] += marked
    return [
        TextLine("" if text in _NO_TEXT else text, points(outline, place))
        for text, outline in zip(texts, outlines, strict=True)
    ]


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    alphabet = Alphabet()
    for split, lines in images_by_split(dataset, options):
        # It reads from left to right and never reorders a label, so a CTC model needs the visual ones.
        with (out / f"{split}_logical.txt").open("wb") as logical, (out / f"{split}_visual.txt").open("wb") as visual:
            for line in lines:
                put_file(out / line.name, line.png)
                logical.write(f"{line.name}\t{line.text}\n".encode())
                visual.write(f"{line.name}\t{line.visual_text}\n".encode())
                alphabet.add(line.text)
    put_file(out / CHARACTERS, "".join(f"{char}\n" for char in sorted(alphabet.characters - {" "})))
    longest = alphabet.longest + 2
    log.info("train on the _visual.txt labels, with use_space_char: true and max_text_length: %d or more", longest)

"""A dataset as images of single lines or words, for trainers that read nothing else."""

import logging
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import regex

from datagen.arabic.controls import drawn_levels, drawn_order
from datagen.core.arrays import Picture
from datagen.core.boxes import corners
from datagen.core.errors import InputError
from datagen.core.files.png import encode_png
from datagen.core.straighten import MARGIN, straighten
from datagen.core.truth import LineTruth, Polyline, Truth
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.direction import likely_direction
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.text_boxes import rightwards, word_quad
from datagen.formats.outlines import outlined

log = logging.getLogger("datagen")

_LINE_SHARE = 1 / 3  # of its image's height, below which a line is cut out
_BIDI_CONTROL = regex.compile(r"\p{Bidi_Control}")


class LineImage(NamedTuple):
    name: PurePosixPath  # starts with the split
    png: bytes
    height: int
    box: list[int]
    text: str
    direction: str
    levels: list[int]

    @property
    def visual_text(self) -> str:
        """The characters from left to right. Brackets are not mirrored, so reordering gives the text back."""
        order = drawn_order({"text": self.text, "direction": self.direction, "levels": self.levels})
        return _BIDI_CONTROL.sub("", "".join(self.text[index] for index in order))

    def label(self, order: str) -> str:
        return self.visual_text if order == "visual" else self.text


class Alphabet:
    """The characters and the length of the labels, which a trainer must be told."""

    def __init__(self) -> None:
        self.characters: set[str] = set()
        self.longest = 0

    def add(self, label: str) -> str:
        self.characters.update(label)
        self.longest = max(self.longest, len(label))
        return label

    def write(self, out: Path) -> None:
        put_file(out / "characters.txt", "".join(sorted(self.characters)) + "\n")
        log.info(
            "characters.txt lists the labels' %d characters; the longest label has %d",
            len(self.characters),
            self.longest,
        )


def images_by_split(dataset: Dataset, options: ExportOptions) -> Iterator[tuple[str, Iterator[LineImage]]]:
    return groupby(line_images(dataset, options), key=lambda line: line.name.parts[0])


def line_images(dataset: Dataset, options: ExportOptions) -> Iterator[LineImage]:
    """Yield a word, line or glyph as it is, and each line of a page cut out and straightened.

    At the level `word`, each word of a line or page is cut out.
    """
    written = passed_over = 0
    unit = options.level or "line"
    for record in options.records(dataset):
        for line in _images(dataset, record, options.level):
            if line:
                written += 1
                yield line
            else:
                passed_over += 1
    if not written:
        raise InputError(
            f"{dataset.path} has no text {unit} by {unit}, which this format needs: "
            f"left out {passed_over:,} lines or images that have no text, or no usable outline"
        )
    if passed_over:
        log.warning("left out %d lines or images that have no text, or no usable outline", passed_over)


def _images(dataset: Dataset, record: Truth, level: str | None) -> Iterable[LineImage | None]:
    is_page = _is_page(dataset, record)
    if level == "word" and (is_page or len((record.get("text") or "").split()) > 1):
        return _cut_words(dataset, record)
    return _cut_lines(dataset, record) if is_page else [_whole(dataset, record)]


def _is_page(dataset: Dataset, record: Truth) -> bool:
    lines = record.get("lines") or []
    if len(lines) != 1 or dataset.kind == "pages":
        return bool(lines)
    # An imported page may have only one line.
    return "origin" in record and lines[0]["box"][3] - lines[0]["box"][1] < _LINE_SHARE * record["height"]


def _whole(dataset: Dataset, record: Truth) -> LineImage | None:
    text = (record.get("text") or "").strip()
    if not text or "\n" in text or ("origin" in record and not all(outlined(record))):
        return None
    line = record["lines"][0] if record.get("lines") else record
    box = line.get("box") or [0, 0, record["width"], record["height"]]
    name = PurePosixPath(record["split"], record["file_name"])
    direction = line.get("direction") or likely_direction(text)
    return LineImage(name, dataset.png(record), record["height"], box, _flat(text), direction, line.get("levels", []))


def _cut_lines(dataset: Dataset, record: Truth) -> Iterator[LineImage | None]:
    page = dataset.image(record)
    for number, (line, usable) in enumerate(zip(record["lines"], outlined(record), strict=True)):
        outline = line.get("polygon") or corners(line["box"])
        yield _cut(page, record, f"{number:03d}", line, outline, rightwards(dataset, line)) if usable else None


def _cut_words(dataset: Dataset, record: Truth) -> Iterator[LineImage | None]:
    page = dataset.image(record)
    for number, line in enumerate(record.get("lines") or [LineTruth()]):
        if not line.get("words"):
            yield None
            continue
        levels, baseline = drawn_levels(line), rightwards(dataset, line)  # a word's order depends on its neighbours
        for place, word in enumerate(line["words"]):
            span = slice(*word["span"])
            alone: LineTruth = {**line, "text": line["text"][span], "levels": levels[span]}
            yield _cut(
                page, record, f"{number:03d}-{place:03d}", alone, word_quad(dataset, record, line, word), baseline
            )


def _cut(
    page: Picture, record: Truth, suffix: str, line: LineTruth, outline: Polyline, baseline: Polyline
) -> LineImage | None:
    if not (text := _flat(line.get("text") or "")):
        return None
    image, name = straighten(page, outline, baseline), PurePosixPath(record["split"], record["file_name"])
    height, width = image.shape[:2]
    box, direction = [MARGIN, MARGIN, width - MARGIN, height - MARGIN], line.get("direction") or likely_direction(text)
    png = encode_png(image, record.get("dpi"))
    return LineImage(name.with_stem(f"{name.stem}-{suffix}"), png, height, box, text, direction, line.get("levels", []))


def _flat(text: str) -> str:
    """Tabs and line breaks are separators in every line format."""
    return regex.sub(r"[\p{Cc}\p{Zl}\p{Zp}]", " ", text).strip()

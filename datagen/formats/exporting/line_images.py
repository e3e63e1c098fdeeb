"""Turns a dataset into images of single lines or words, for trainers that read nothing else."""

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
from datagen.core.wording import counted
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.direction import is_undecided, likely_direction
from datagen.formats.exporting.omissions import NO_TEXT
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.text_boxes import rightwards, word_quad
from datagen.formats.outlines import outlined

log = logging.getLogger("datagen")

_LINE_SHARE = 1 / 3  # of its image's height, below which a line is cut out
_NO_OUTLINE = "with no usable outline"
_BIDI_CONTROL = regex.compile(r"\p{Bidi_Control}")


class LineImage(NamedTuple):
    """The image of one line or word, with its label."""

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

    def label(self, order: str | None) -> str:
        """Return the text in visual order, which every kind of model can learn, unless logical order is asked for."""
        return self.text if order == "logical" else self.visual_text


class Alphabet:
    """Collects the labels' characters and greatest length, which a trainer must be told."""

    def __init__(self) -> None:
        self.characters: set[str] = set()
        self.longest = 0

    def add(self, label: str) -> str:
        """Count a label, and return it."""
        self.characters.update(label)
        self.longest = max(self.longest, len(label))
        return label

    def write(self, out: Path, order: str | None) -> None:
        """Write `characters.txt`, and print what the trainer must be told."""
        put_file(out / "characters.txt", "".join(sorted(self.characters)) + "\n")
        listed = counted(len(self.characters), "character")
        log.info("characters.txt lists the labels' %s; the longest label has %d", listed, self.longest)
        log.info("the labels are in %s order", order or "visual")


def images_by_split(dataset: Dataset, options: ExportOptions) -> Iterator[tuple[str, Iterator[LineImage]]]:
    """Yield each split's name with its line images."""
    return groupby(line_images(dataset, options), key=lambda line: line.name.parts[0])


def line_images(dataset: Dataset, options: ExportOptions) -> Iterator[LineImage]:
    """Yield a word, line or glyph as it is, and each line of a page cut out and straightened.

    At the level `word`, each word of a line or page is cut out.
    """
    written = 0
    for record in options.records(dataset):
        found = list(_images(dataset, record, options))
        images = [image for image in found if isinstance(image, LineImage)]
        reasons = [reason for reason in found if isinstance(reason, str)]
        if images:
            options.omissions.parts.update(("line", reason) for reason in reasons)
        else:
            options.omissions.leave_out(record, reasons[0])
        written += len(images)
        yield from images
    if not written:
        unit, left_out = options.level or "line", "; ".join(options.omissions.phrases())
        raise InputError(f"{dataset.path} has no text {unit} by {unit}, which this format needs, only {left_out}")
    log.info("wrote %s", counted(written, "image with its label", "images with their labels"))


def outlined_lines(page: Picture, record: Truth) -> Iterator[tuple[Picture, LineTruth]]:
    """Yield each line of a page that has a text and a usable outline, cut out and straightened."""
    for line, usable in zip(record.get("lines") or (), outlined(record), strict=True):
        if usable and line.get("text"):
            yield straighten(page, line.get("polygon") or corners(line["box"]), rightwards(record, line)), line


def _images(dataset: Dataset, record: Truth, options: ExportOptions) -> Iterable[LineImage | str]:
    """Return a sample's images, with the reason in place of each that can't be made."""
    is_page = _is_page(dataset, record)
    if options.level == "word" and (is_page or len((record.get("text") or "").split()) > 1):
        return _cut_words(dataset, record)
    return _cut_lines(dataset, record) if is_page else [_whole(dataset, record, options.text_order)]


def _is_page(dataset: Dataset, record: Truth) -> bool:
    lines = record.get("lines") or []
    if len(lines) != 1 or dataset.kind == "pages":
        return bool(lines)
    # An imported page may have only one line.
    return "origin" in record and lines[0]["box"][3] - lines[0]["box"][1] < _LINE_SHARE * record["height"]


def _whole(dataset: Dataset, record: Truth, order: str | None) -> LineImage | str:
    text = (record.get("text") or "").strip()
    if not text:
        return NO_TEXT
    if "\n" in text:
        return "with several lines of text and no outline of each"
    if "origin" in record and not all(outlined(record)):
        return _NO_OUTLINE
    line = record["lines"][0] if record.get("lines") else record
    if order != "logical" and not line.get("direction") and is_undecided(text):
        return "that may run either way, being about half Latin and half Arabic (`import --direction` says which)"
    box = line.get("box") or [0, 0, record["width"], record["height"]]
    name = PurePosixPath(record["split"], record["file_name"])
    direction = line.get("direction") or likely_direction(text)
    levels = drawn_levels({**line, "text": text, "direction": direction})
    return LineImage(name, dataset.png(record), record["height"], box, _flat(text), direction, levels)


def _cut_lines(dataset: Dataset, record: Truth) -> Iterator[LineImage | str]:
    page = dataset.image(record)
    for number, (line, usable) in enumerate(zip(record["lines"], outlined(record), strict=True)):
        outline = line.get("polygon") or corners(line["box"])
        yield _cut(page, record, f"{number:03d}", line, outline, rightwards(record, line)) if usable else _NO_OUTLINE


def _cut_words(dataset: Dataset, record: Truth) -> Iterator[LineImage | str]:
    page = dataset.image(record)
    for number, line in enumerate(record.get("lines") or [LineTruth()]):
        if not line.get("words"):
            yield "with no word boxes" if line.get("text", record.get("text")) else NO_TEXT
            continue
        levels, baseline = drawn_levels(line), rightwards(record, line)  # a word's order depends on its neighbours
        for place, word in enumerate(line["words"]):
            span = slice(*word["span"])
            alone: LineTruth = {**line, "text": line["text"][span], "levels": levels[span]}
            yield _cut(
                page, record, f"{number:03d}-{place:03d}", alone, word_quad(dataset, record, line, word), baseline
            )


def _cut(
    page: Picture, record: Truth, suffix: str, line: LineTruth, outline: Polyline, baseline: Polyline
) -> LineImage | str:
    if not (text := _flat(line.get("text") or "")):
        return NO_TEXT
    image, name = straighten(page, outline, baseline), PurePosixPath(record["split"], record["file_name"])
    height, width = image.shape[:2]
    box, direction = [MARGIN, MARGIN, width - MARGIN, height - MARGIN], line.get("direction") or likely_direction(text)
    png = encode_png(image, record.get("dpi"))
    levels = drawn_levels({**line, "text": text, "direction": direction})
    return LineImage(name.with_stem(f"{name.stem}-{suffix}"), png, height, box, text, direction, levels)


def _flat(text: str) -> str:
    """Replace tabs and line breaks, which are separators in every line format, by spaces."""
    return regex.sub(r"[\p{Cc}\p{Zl}\p{Zp}]", " ", text).strip()

"""A dataset as images of single lines, for trainers that read nothing else."""

import logging
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

import regex

from datagen.boxes import corners
from datagen.convert.export_options import ExportOptions
from datagen.errors import InputError
from datagen.script.bidi import embedding_levels, visual_order
from datagen.store.png import encode_png
from datagen.store.reader import Dataset
from datagen.straighten import MARGIN, straighten
from datagen.truth import LineTruth, Truth

log = logging.getLogger("datagen")

_BIDI_CONTROL = regex.compile(r"\p{Bidi_Control}")


class LineImage(NamedTuple):
    name: PurePosixPath  # starts with the split
    png: bytes
    height: int
    box: list[int]
    text: str
    direction: str

    @property
    def visual_text(self) -> str:
        """The characters from left to right. Brackets are not mirrored, so reordering gives the text back."""
        order = visual_order(embedding_levels(self.text, self.direction))
        return _BIDI_CONTROL.sub("", "".join(self.text[index] for index in order))


def line_images(dataset: Dataset, options: ExportOptions) -> Iterator[LineImage]:
    """Yield a word, line or glyph as it is, and each line of a page cut out and straightened."""
    written = passed_over = 0
    for record in options.records(dataset):
        is_page = dataset.kind == "pages" or len(record.get("lines") or ()) > 1
        for line in _cut_lines(dataset, record) if is_page and record.get("lines") else [_whole(dataset, record)]:
            if line:
                written += 1
                yield line
            else:
                passed_over += 1
    if not written:
        raise InputError(f"{dataset.path} has no text line by line, which this format needs")
    if passed_over:
        log.warning("left out %d lines or images that have no text, or do not say where each line lies", passed_over)


def _whole(dataset: Dataset, record: Truth) -> LineImage | None:
    text = (record.get("text") or "").strip()
    if not text or "\n" in text:
        return None
    line = (record.get("lines") or [LineTruth()])[0]
    box = line.get("box") or record.get("box") or [0, 0, record["width"], record["height"]]
    name = PurePosixPath(record["split"], record["file_name"])
    return LineImage(name, dataset.png(record), record["height"], box, _flat(text), line.get("direction") or "rtl")


def _cut_lines(dataset: Dataset, record: Truth) -> Iterator[LineImage | None]:
    page, name = dataset.image(record), PurePosixPath(record["split"], record["file_name"])
    for number, line in enumerate(record["lines"]):
        text, direction = _flat(line.get("text") or ""), line.get("direction") or "rtl"
        if not text or not (line.get("polygon") or line.get("box")):
            yield None
            continue
        baseline = line.get("baseline") or [[0, 0]]
        # Ours start where reading does, even on a page that is upside down; other tools' run either way.
        backwards = baseline[0][0] > baseline[-1][0] if "source" in dataset.manifest else direction == "rtl"
        image = straighten(page, line.get("polygon") or corners(line["box"]), baseline[:: -1 if backwards else 1])
        height, width = image.shape
        box = [MARGIN, MARGIN, width - MARGIN, height - MARGIN]
        png = encode_png(image, record.get("dpi"))
        yield LineImage(name.with_stem(f"{name.stem}-{number:03d}"), png, height, box, text, direction)


def _flat(text: str) -> str:
    """Tabs and line breaks are separators in every line format."""
    return regex.sub(r"[\p{Cc}\p{Zl}\p{Zp}]", " ", text).strip()

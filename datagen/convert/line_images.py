"""A dataset as images of single lines, for trainers that read nothing else."""

import logging
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

import regex

from datagen.boxes import corners
from datagen.convert.direction import likely_direction
from datagen.convert.export_options import ExportOptions
from datagen.convert.outlines import outlined
from datagen.errors import InputError
from datagen.script.controls import drawn_order
from datagen.store.png import encode_png
from datagen.store.reader import Dataset
from datagen.straighten import MARGIN, straighten
from datagen.truth import Truth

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


def line_images(dataset: Dataset, options: ExportOptions) -> Iterator[LineImage]:
    """Yield a word, line or glyph as it is, and each line of a page cut out and straightened."""
    written = passed_over = 0
    for record in options.records(dataset):
        for line in _cut_lines(dataset, record) if _is_page(dataset, record) else [_whole(dataset, record)]:
            if line:
                written += 1
                yield line
            else:
                passed_over += 1
    if not written:
        raise InputError(
            f"{dataset.path} has no text line by line, which this format needs: "
            f"left out {passed_over:,} lines or images that have no text, or no usable outline"
        )
    if passed_over:
        log.warning("left out %d lines or images that have no text, or no usable outline", passed_over)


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
    page, name = dataset.image(record), PurePosixPath(record["split"], record["file_name"])
    for number, (line, usable) in enumerate(zip(record["lines"], outlined(record), strict=True)):
        text = _flat(line.get("text") or "")
        if not text or not usable:
            yield None
            continue
        direction = line.get("direction") or likely_direction(text)
        baseline = line.get("baseline") or [[0, 0]]
        # Ours start where reading does, even on a page that is upside down; other tools' run either way.
        backwards = baseline[0][0] > baseline[-1][0] if "source" in dataset.manifest else direction == "rtl"
        image = straighten(page, line.get("polygon") or corners(line["box"]), baseline[:: -1 if backwards else 1])
        height, width = image.shape
        box = [MARGIN, MARGIN, width - MARGIN, height - MARGIN]
        png = encode_png(image, record.get("dpi"))
        file = name.with_stem(f"{name.stem}-{number:03d}")
        yield LineImage(file, png, height, box, text, direction, line.get("levels", []))


def _flat(text: str) -> str:
    """Tabs and line breaks are separators in every line format."""
    return regex.sub(r"[\p{Cc}\p{Zl}\p{Zp}]", " ", text).strip()

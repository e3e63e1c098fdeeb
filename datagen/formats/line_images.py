"""A dataset as images of single lines, for trainers that read nothing else."""

import logging
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

import cv2
import numpy as np
import regex

from datagen.errors import InputError
from datagen.formats.layout import Points, corners
from datagen.formats.options import ExportOptions
from datagen.limits import check_image_size
from datagen.sample import Pixels, Record
from datagen.script.bidi import embedding_levels, visual_order
from datagen.store.png import encode_png
from datagen.store.reader import Dataset

log = logging.getLogger("datagen")

_MARGIN = 6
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


def _whole(dataset: Dataset, record: Record) -> LineImage | None:
    text = (record.get("text") or "").strip()
    if not text or "\n" in text:
        return None
    line = (record.get("lines") or [record])[0]
    box = line.get("box") or [0, 0, record["width"], record["height"]]
    name = PurePosixPath(record["split"], record["file_name"])
    return LineImage(name, dataset.png(record), record["height"], box, _flat(text), line.get("direction") or "rtl")


def _cut_lines(dataset: Dataset, record: Record) -> Iterator[LineImage | None]:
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
        box = [_MARGIN, _MARGIN, width - _MARGIN, height - _MARGIN]
        png = encode_png(image, record.get("dpi"))
        yield LineImage(name.with_stem(f"{name.stem}-{number:03d}"), png, height, box, text, direction)


def _flat(text: str) -> str:
    """Tabs and line breaks are separators in every line format."""
    return regex.sub(r"[\p{Cc}\p{Zl}\p{Zp}]", " ", text).strip()


def straighten(page: Pixels, polygon: Points, baseline: Points) -> Pixels:
    """Cut out the polygon, turned and unbent so that the baseline runs level from left to right."""
    path = np.array(baseline, np.float64)
    angle = np.arctan2(*(path[-1] - path[0])[::-1])
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    path = (path @ turn)[np.argsort(path @ turn[:, 0])]

    def sag(along: Pixels) -> Pixels:
        return np.interp(along, path[:, 0], path[:, 1])

    outline = np.array(polygon, np.float64) @ turn
    outline[:, 1] -= sag(outline[:, 0])
    low = np.floor(outline.min(axis=0)) - _MARGIN
    width, height = (np.ceil(outline.max(axis=0)) + _MARGIN - low).astype(int)
    check_image_size(width, height)
    along = low[0] + 0.5 + np.arange(width)
    across = low[1] + 0.5 + np.arange(height)[:, None] + sag(along)
    xs, ys = ((along * row[0] + across * row[1] - 0.5).astype(np.float32) for row in turn)
    image: Pixels = cv2.remap(page, xs, ys, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)

    # Beyond the polygon lies the ink of other lines.
    filled = cv2.fillPoly(np.zeros_like(image), [np.rint(outline - low).astype(np.int32)], 1)
    inside = cv2.dilate(filled, np.ones((3, 3), np.uint8)).astype(bool)
    image[~inside] = np.percentile(image[inside], 60)
    return image

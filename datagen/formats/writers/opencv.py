"""Writes one glyph's positive and negative lists, for `opencv_createsamples` and `opencv_traincascade`."""

import logging
from pathlib import Path

import numpy as np

from datagen.core.errors import InputError, suggest
from datagen.core.files.png import encode_png
from datagen.core.truth import Truth
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.omissions import NO_TEXT
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.targets import Target, boxed_records, targets

log = logging.getLogger("datagen")


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each split's positive and negative images, with their lists."""
    _check_label(dataset, options.label)
    for split in options.splits(dataset):
        folder = out / split
        folder.mkdir()
        with (folder / "positives.txt").open("wb") as positives, (folder / "negatives.txt").open("wb") as negatives:
            for record in boxed_records(dataset, options, "letter", split):
                name, letters = record["file_name"], _letters(record)
                boxes = [letter.box for letter in letters if letter.label == options.label]
                if not letters:
                    options.omissions.leave_out(record, NO_TEXT)
                if boxes:
                    put_file(folder / "positive" / name, dataset.png(record))
                    places = " ".join(f"{x0} {y0} {x1 - x0} {y1 - y0}" for x0, y0, x1, y1 in boxes)
                    positives.write(f"positive/{name} {len(boxes)} {places}\n".encode())
                if len(letters) > len(boxes):
                    put_file(folder / "negative" / name, _without(dataset, record, boxes))
                    negatives.write(f"negative/{name}\n".encode())
            if not positives.tell():
                log.warning("%s has no %s", dataset.path / split, options.label)


def _letters(record: Truth) -> list[Target]:
    if record.get("label") and not record.get("box"):  # an imported glyph is its whole image
        return [Target(record["label"], [0, 0, record["width"], record["height"]], "")]
    return list(targets(record, "letter"))


def _check_label(dataset: Dataset, label: str | None) -> None:
    labels: set[str] = set()
    for record in dataset.records():
        labels.update(letter.label for letter in _letters(record))
        if labels and label is None:
            raise InputError(f"opencv needs the glyph to find, such as --label {min(labels)}")
        if label in labels:
            return
    if label is None or not labels:
        raise InputError(f"{dataset.path} has no labelled letters, which opencv needs")
    raise InputError(f"{dataset.path} has no glyph labelled {label!r}. {suggest(label, sorted(labels))}")


def _without(dataset: Dataset, record: Truth, boxes: list[list[int]]) -> bytes:
    """Paint the glyph out. Nearly every page holds it somewhere, and none would be left as a negative."""
    if not boxes:
        return dataset.png(record)
    image = dataset.image(record)
    paper = np.percentile(image[::2, ::2], 75, axis=(0, 1))
    for x0, y0, x1, y1 in boxes:
        image[y0:y1, x0:x1] = paper
    return encode_png(image, record.get("dpi"))

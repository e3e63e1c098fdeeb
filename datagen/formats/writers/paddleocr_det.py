"""Writes PaddleOCR's detection labels: `<split>.txt`, whose rows are an image, a tab and its boxes in JSON."""

import logging
from pathlib import Path

import orjson

from datagen.core.wording import counted
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.targets import has_boxes, no_boxes
from datagen.formats.exporting.text_boxes import text_boxes

log = logging.getLogger("datagen")

_ILLEGIBLE = "###"  # PaddleOCR learns such a box as neither text nor background
_IGNORED = ("*", _ILLEGIBLE)


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write the images and each split's label file."""
    level, ignored = options.level or "line", 0
    if not has_boxes(dataset, level):
        raise no_boxes(dataset, level, ("line", "word"))
    for split in options.splits(dataset):
        with (out / f"{split}.txt").open("wb") as labels:
            for record, boxes in text_boxes(dataset, options, split, level):
                name = f"{split}/{record['file_name']}"
                put_file(out / name, dataset.png(record))
                listed = [{"transcription": box.text or _ILLEGIBLE, "points": box.polygon} for box in boxes]
                labels.write(b"%b\t%b\n" % (name.encode(), orjson.dumps(listed)))
                ignored += sum(box.text in _IGNORED for box in boxes)
    if ignored:
        found = counted(ignored, "box that reads", "boxes that read")
        log.warning("%s has %s * or ###, which PaddleOCR takes for illegible and passes over", dataset.path, found)

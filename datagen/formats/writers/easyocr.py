"""EasyOCR's trainer: a flat folder of line images a split, with `labels.csv`."""

import logging
import re
from pathlib import Path

import orjson

from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats import EASYOCR_LOGICAL_LABELS
from datagen.formats.direction import likely_direction
from datagen.formats.exporting.line_images import Alphabet, LineImage, images_by_split
from datagen.formats.exporting.options import ExportOptions

log = logging.getLogger("datagen")

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each split's line images with their `labels.csv`."""
    # Its network reads from left to right, and its reader puts Arabic in logical order afterwards.
    order, alphabet = options.text_order, Alphabet()
    for split, lines in images_by_split(dataset, options):
        folder = out / split
        folder.mkdir()
        only_numbers = True
        with (
            (folder / "labels.csv").open("wb") as labels,
            (folder / EASYOCR_LOGICAL_LABELS).open("wb") as key,
        ):
            labels.write(b"filename,words\n")
            for line in lines:
                put_file(folder / line.name.name, line.png)
                # It parts a row at the first comma and knows no quoting, so quotes would become part of the label.
                labels.write(f"{line.name.name},{line.label(order)}\n".encode())
                key.write(_logical_row(line, order))
                alphabet.add(line.text)
                only_numbers &= bool(_NUMBER.fullmatch(line.text))
        if only_numbers:
            log.warning(
                "all labels of %s are numbers, which the trainer reads as such: give its read_csv dtype=str", split
            )
    alphabet.write(out, order)


def _logical_row(line: LineImage, order: str | None) -> bytes:
    """Several texts have the same visual order, so only this row lets an import give back the very label."""
    row: dict[str, object] = {"name": line.name.name, "stored": line.label(order), "text": line.text}
    if line._replace(direction=likely_direction(line.text), levels=[]).visual_text != line.visual_text:
        row.update(direction=line.direction, levels=line.levels)
    return orjson.dumps(row, option=orjson.OPT_APPEND_NEWLINE)

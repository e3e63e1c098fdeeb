"""EasyOCR's trainer: a flat folder of line images a split, with `labels.csv`."""

import logging
import re
from pathlib import Path

from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.line_images import Alphabet, images_by_split
from datagen.formats.exporting.options import ExportOptions

log = logging.getLogger("datagen")

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each split's line images with their `labels.csv`."""
    # Its network reads from left to right, and its reader puts Arabic in logical order afterwards.
    order, alphabet = options.text_order, Alphabet()
    for split, lines in images_by_split(dataset, options):
        (out / split).mkdir()
        only_numbers = True
        with (out / split / "labels.csv").open("wb") as labels:
            labels.write(b"filename,words\n")
            for line in lines:
                put_file(out / split / line.name.name, line.png)
                # It parts a row at the first comma and knows no quoting, so quotes would become part of the label.
                labels.write(f"{line.name.name},{line.label(order)}\n".encode())
                alphabet.add(line.text)
                only_numbers &= bool(_NUMBER.fullmatch(line.text))
        if only_numbers:
            log.warning(
                "all labels of %s are numbers, which the trainer reads as such: give its read_csv dtype=str", split
            )
    alphabet.write(out, order)

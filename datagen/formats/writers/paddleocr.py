"""Writes PaddleOCR's recognition data: line images, label files and a character list."""

import logging
from pathlib import Path

from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.line_images import Alphabet, images_by_split
from datagen.formats.exporting.options import ExportOptions

log = logging.getLogger("datagen")

# PaddleOCR turns its predictions round when the list's path holds "arabic".
CHARACTERS = "arabic_dict.txt"


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write the line images, their labels in both orders, and the character list."""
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

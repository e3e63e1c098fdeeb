"""PaddleOCR's recognition data: line images, label files and a character list."""

import logging
from itertools import groupby
from pathlib import Path

from datagen.convert.export_options import ExportOptions
from datagen.convert.line_images import line_images
from datagen.store.reader import Dataset
from datagen.store.staging import put_file

log = logging.getLogger("datagen")

# PaddleOCR turns its predictions round when the list's path holds "arabic".
CHARACTERS = "arabic_dict.txt"


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    characters: set[str] = set()
    longest = 0
    for split, lines in groupby(line_images(dataset, options), key=lambda line: line.name.parts[0]):
        # It reads from left to right and never reorders a label, so a CTC model needs the visual ones.
        with (out / f"{split}_logical.txt").open("wb") as logical, (out / f"{split}_visual.txt").open("wb") as visual:
            for line in lines:
                put_file(out / line.name, line.png)
                logical.write(f"{line.name}\t{line.text}\n".encode())
                visual.write(f"{line.name}\t{line.visual_text}\n".encode())
                characters.update(line.text)
                longest = max(longest, len(line.text))
    put_file(out / CHARACTERS, "".join(f"{char}\n" for char in sorted(characters - {" "})))
    log.info("train on the _visual.txt labels, with use_space_char: true and max_text_length: %d or more", longest + 2)

"""An image and a `.gt.txt` file of the same name, as Tesseract, kraken and Calamari are trained on."""

import posixpath
import re
from collections.abc import Iterator

from datagen.convert.entry import Entry
from datagen.convert.images import SUFFIXES
from datagen.convert.rows import clean_text
from datagen.convert.source import MAX_DOCUMENT_BYTES, Source, printable


def read(source: Source) -> Iterator[Entry]:
    transcriptions = {printable(name).lower(): name for name in source.unused(".txt")}
    exact = {printable(name): name for name in source.unused(".txt")}
    for image in source.unused(*SUFFIXES):
        stem = posixpath.splitext(printable(image))[0]
        stems = (stem, printable(image), re.sub(r"\.(bin|nrm|raw)$", "", stem))  # OCRopus writes 1.bin.png
        names = [stem + suffix for suffix in (".gt.txt", ".txt") for stem in stems]
        name = next(filter(None, (exact.get(name) or transcriptions.get(name.lower()) for name in names)), None)
        if name is None:
            continue
        if name in source.used:
            source.skip(image, "second image for one transcription")
            continue
        source.used.update((image, name))
        with source.reading(name):
            if text := clean_text("".join(source.lines(name, MAX_DOCUMENT_BYTES))):
                yield Entry(image, {"text": text}, image)
            else:
                source.skip(name, "empty transcription")
    for name in source.unused(".gt.txt"):
        source.skip(name, "transcription without its image")

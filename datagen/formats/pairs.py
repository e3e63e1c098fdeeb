"""An image and a `.gt.txt` file of the same name, as Tesseract, kraken and Calamari are trained on."""

import posixpath
import re
from collections.abc import Iterator

from datagen.convert.entry import Entry
from datagen.convert.images import is_image
from datagen.convert.rival_truths import looks_machine_made
from datagen.convert.source import MAX_DOCUMENT_BYTES, Source, printable
from datagen.errors import InputError
from datagen.script.normalise import clean_line

# Rows of boxes, as YOLO and ICDAR keep them in `NAME.txt`.
_BOXES = re.compile(r"\s*(\d+( +[01]\.\d+){4}|(-?\d+, ?){8})")


def read(source: Source) -> Iterator[Entry]:
    alone = not source.used
    exact = {printable(name): name for name in source.unused(".txt")}
    lower = {name.lower(): file for name, file in exact.items()}
    pairs: dict[str, str] = {}
    images = [name for name in source.names if is_image(name) and name not in source.left_out]
    for image in images:
        stem = posixpath.splitext(printable(image))[0]
        stems = (stem, printable(image), re.sub(r"\.(bin|nrm|raw)$", "", stem))  # OCRopus writes 1.bin.png
        names = [stem + suffix for suffix in (".gt.txt", ".txt") for stem in stems]
        found = list(dict.fromkeys(filter(None, (exact.get(name) or lower.get(name.lower()) for name in names))))
        if found and found[0] in source.used:
            source.skip(image, "second image for one transcription")
        elif found:
            source.used.update(found)
            pairs.update(dict.fromkeys(found, image))
    described = {image for image in images if image in source.used}
    for name in source.unused(".txt"):
        # Beside another format's truth, a folder of text files is its by-product.
        if alone and not looks_machine_made(name) and (elsewhere := source.find_image(name)):
            pairs[name] = elsewhere
    order = {image: number for number, image in enumerate(images)}
    for name, image in sorted(pairs.items(), key=lambda pair: order.get(pair[1], 0)):
        source.used.update((name, image))
        try:
            yield from _entry(source, name, image)
        except InputError:
            if image not in described:
                raise
            source.skip(name, "unreadable file")
    plain = alone and not source.needs_images and not pairs and not any(source.unused(".gt.txt"))
    for name in source.unused(".txt" if plain else ".gt.txt"):
        if source.needs_images:
            source.skip(name, "transcription without its image")
        else:
            source.used.add(name)
            yield from _entry(source, name, None)


def _entry(source: Source, name: str, image: str | None) -> Iterator[Entry]:
    with source.reading(name):
        text = "".join(source.lines(name, MAX_DOCUMENT_BYTES))
        if not clean_line(text):
            source.skip(name, "empty transcription")
        elif _BOXES.match(text) and not name.lower().endswith(".gt.txt"):
            source.skip(name, "list of boxes in place of a transcription")
        else:
            yield Entry(image or name, {"text": text}, image, truth_file=name)

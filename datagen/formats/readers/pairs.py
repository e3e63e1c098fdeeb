"""Read images that each have a `.gt.txt` file of the same name, as Tesseract, kraken and Calamari train on."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from datagen.arabic.normalise import clean_line
from datagen.core.errors import InputError
from datagen.core.files.images import is_image
from datagen.formats.importing.duplicate_labels import looks_machine_made, skip_second_truth
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.source import Source, printable

# Rows of boxes, as YOLO and ICDAR keep them in `NAME.txt`.
_BOXES = re.compile(r"\s*(\d+( +[01]\.\d+){4}|(-?\d+, ?){8})")


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each transcription that has an image."""
    described = set(filter(is_image, source.used))
    # Beside another format's truth, a folder of text files is its by-product.
    alone = not source.used
    images = [name for name in source.images if name not in source.left_out]
    pairs = _beside(source, images)
    if alone:
        pairs |= _elsewhere(source, images)
    order = {image: number for number, image in enumerate(images)}
    for name, image in sorted(pairs.items(), key=lambda pair: order.get(pair[1], 0)):
        source.used.update((name, image))
        try:
            yield from _entry(source, name, image)
        except InputError:
            if image not in described:
                raise
            source.skip(name, "unreadable file")
    only_text = alone and not source.needs_images and not pairs and not any(source.unused(".gt.txt"))
    for name in source.unused(".txt" if only_text else ".gt.txt"):
        if source.needs_images:
            source.skip(name, "transcription without its image")
        else:
            source.used.add(name)
            yield from _entry(source, name, None)


def _beside(source: Source, images: list[str]) -> dict[str, str]:
    """Return the image of each transcription that lies beside one."""
    exact = {printable(name): name for name in source.unused(".txt")}
    lower = {name.lower(): file for name, file in exact.items()}
    prefer = source.options.prefer
    pairs: dict[str, str] = {}
    passed: dict[str, str] = {}
    for image in images:
        stem = posixpath.splitext(printable(image))[0]
        stems = (stem, printable(image), re.sub(r"\.(bin|nrm|raw)$", "", stem))  # OCRopus writes 1.bin.png
        names = [stem + suffix for suffix in (".gt.txt", ".txt") for stem in stems]
        found = dict.fromkeys(filter(None, (exact.get(name) or lower.get(name.lower()) for name in names)))
        if not found:
            continue
        taken = min(found, key=lambda name: prefer is None or prefer not in name)
        if taken in pairs:
            source.skip(image, "second image for one transcription")
            continue
        pairs[taken] = image
        source.used.add(taken)
        passed.update(dict.fromkeys(found, taken))
    for name, taken in passed.items():
        if name not in pairs:
            source.left_out.add(name)
            skip_second_truth(source, name, taken)
    return pairs


def _elsewhere(source: Source, images: list[str]) -> dict[str, str]:
    """Return the image of each transcription in a folder of its own, unless that seems to hold predictions."""
    above_images = {parent for folder in set(map(posixpath.dirname, images)) for parent in _with_parents(folder)}
    pairs = {}
    for name in source.unused(".txt"):
        own = [folder for folder in _with_parents(posixpath.dirname(name)) if folder not in above_images]
        if not any(looks_machine_made(folder.name) for folder in own) and (image := source.find_image(name)):
            pairs[name] = image
    return pairs


def _with_parents(folder: str) -> list[PurePosixPath]:
    return [PurePosixPath(folder), *PurePosixPath(folder).parents]


def _entry(source: Source, name: str, image: str | None) -> Iterator[Entry]:
    with source.reading(name):
        text = source.text(name)
        if not clean_line(text):
            source.skip(name, "empty transcription")
        elif _BOXES.match(text) and not name.lower().endswith(".gt.txt"):
            source.skip(name, "list of boxes in place of a transcription")
        else:
            yield Entry(image or name, {"text": text}, image, truth_file=name)

"""Read pages that each have an image and a Markdown file of the same name."""

import posixpath
from collections.abc import Iterator

from datagen.core.errors import InputError
from datagen.core.files.images import is_image
from datagen.formats.importing.duplicate_labels import looks_machine_made
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.image_search import stem_of
from datagen.formats.importing.source import Source, printable
from datagen.formats.importing.transcriptions import markdown_truth


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each Markdown file that has an image."""
    described, alone = set(filter(is_image, source.used)), not source.used
    names = list(source.unused(".md", ".markdown"))
    beside = {_key(name): name for name in reversed(source.images)} if names else {}
    for name in names:
        image = beside.get(_key(name))
        is_prediction = ".pred." in name.lower() or (image is None and looks_machine_made(posixpath.dirname(name)))
        if is_prediction:
            continue
        # Beside another format's truth, a Markdown file with no image next to it is someone's notes.
        image = image or (source.find_image(name) if alone else None)
        if image is None and (source.needs_images or not alone):
            source.skip(name, "Markdown file without its image")
            continue
        source.used.update(filter(None, (name, image)))
        try:
            yield from _entry(source, name, image)
        except InputError:
            if image not in described:
                raise
            source.skip(name, "unreadable file")


def _key(name: str) -> tuple[str, str]:
    """`7.md`, `7.gt.md` and `7.png.md` are all of `7.png`."""
    stem = stem_of(printable(name))
    return posixpath.dirname(name), (stem_of(stem) if is_image(stem) else stem).lower()


def _entry(source: Source, name: str, image: str | None) -> Iterator[Entry]:
    with source.reading(name):
        if truth := markdown_truth(source.text(name), name):
            yield Entry(image or name, truth, image, truth_file=name)
        else:
            source.skip(name, "empty transcription")

"""Read one folder of images a class, with or without train, validation and test above them."""

from collections.abc import Iterator
from urllib.parse import unquote

from datagen.core.files.images import SUFFIXES
from datagen.formats.importing.classes import our_label
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.origins import split_named
from datagen.formats.importing.source import Source, printable


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each image, with its folder as its class."""
    classes = {}
    for image in source.unused(*SUFFIXES):
        if folders := [name for name in printable(image).split("/")[:-1] if not split_named(name)]:
            classes[image] = _class_name(folders)
    names = set(classes.values())
    if len(names) == 1 and not our_label(*names) and not source.options.format:
        return  # a folder of scans
    for image, name in classes.items():
        source.used.add(image)
        yield Entry(image, {"source": source.title, "label": name}, image)


def _class_name(folders: list[str]) -> str:
    """The class is the image's own folder; `beh/init` is read as one name."""
    joined = ".".join(folders[-2:])
    return joined if our_label(joined) else unquote(folders[-1])

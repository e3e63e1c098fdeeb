"""One folder a class, with or without train, validation and test above them."""

from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote, unquote

from datagen.convert.classes import our_label
from datagen.convert.entry import Entry
from datagen.convert.export_options import ExportOptions
from datagen.convert.images import SUFFIXES
from datagen.convert.source import Source, printable
from datagen.convert.split_names import split_named
from datagen.errors import InputError
from datagen.store.reader import Dataset


def read(source: Source) -> Iterator[Entry]:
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


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    for record in options.records(dataset):
        if not record.get("label"):
            raise InputError(f"folders needs a class for each image, and {record['id']} has none: export glyphs")
        folder = out / record["split"] / _folder_name(record["label"])
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{record['id']}.png").write_bytes(dataset.png(record))


def _folder_name(label: str) -> str:
    """Escape what a file system would misread, for an imported class may have any name."""
    name = "".join(char if char.isalnum() else quote(char, safe="") for char in label)
    return f"%2E{name[1:]}" if name.startswith(".") else name

"""Writes one folder of images for each class, under each split."""

from pathlib import Path
from urllib.parse import quote

from datagen.core.errors import InputError
from datagen.dataset.reader import Dataset
from datagen.formats.exporting.options import ExportOptions


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each image into the folder of its class."""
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

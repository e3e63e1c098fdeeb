"""Exporting a dataset. To add a format, add a module with a `write` function and a line to `FORMATS`."""

import os
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from datagen.errors import InputError, suggest
from datagen.formats.options import ExportOptions


class Format(NamedTuple):
    summary: str
    options: tuple[str, ...] = ()  # those that it takes besides `split`


# Each is a module here with `write(dataset, out, options)`, which fills the empty folder `out`.
FORMATS = {
    "parquet": Format("Parquet shards with the images inside, for Hugging Face datasets"),
    "native": Format("mashq's own layout as loose files; unpacks a packed dataset"),
    "croissant": Format("Parquet shards with Croissant 1.0 metadata"),
    "webdataset": Format("tar shards of image, text and record"),
    "coco": Format("COCO detection", ("level",)),
    "yolo": Format("YOLO detection", ("level",)),
    "page": Format("PAGE XML 2019, for kraken and eScriptorium", ("level",)),
    "alto": Format("ALTO 4, for kraken and eScriptorium", ("level",)),
    "hocr": Format("hOCR", ("level",)),
    "tesstrain": Format("line images with .gt.txt and .box, for Tesseract"),
    "paddleocr": Format("line images, label files and a character list"),
    "opencv": Format("positive and negative lists for one glyph's cascade", ("label",)),
    "folders": Format("one folder a class"),
    "inkml": Format("pen strokes as InkML"),
}


def export_dataset(
    path: str | os.PathLike[str],
    format: str,
    out: str | os.PathLike[str],
    *,
    level: str | None = None,
    split: str | None = None,
    label: str | None = None,
    force: bool = False,
) -> int:
    """Write the dataset at `path` into the folder `out`, and return how many samples were read.

    `out` must be new or empty, or with `force` an earlier export. A failure leaves it as it was.
    """
    from datagen.store.reader import Dataset
    from datagen.store.staging import staged

    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}. {suggest(format, FORMATS)}")
    options = ExportOptions(level, split, label)
    for option, value in asdict(options).items():
        if value is not None and option not in ("split", *FORMATS[format].options):
            takers = ", ".join(name for name, other in FORMATS.items() if option in other.options)
            raise InputError(f"--{option} does not apply to {format}, only to {takers}")
    dataset = Dataset(Path(path).expanduser())
    count = sum(dataset.counts[name] for name in options.splits(dataset))
    if not count:
        raise InputError(f"{dataset.path} has no samples")
    # To `datagen verify`, a receipt in a native export would be an extra file.
    with staged(Path(out).expanduser(), dataset.path, force, listed=format != "native") as folder:
        import_module(f"datagen.formats.{format}").write(dataset, folder, options)
    return count

"""Exporting a dataset in one of the formats."""

import os
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

from datagen.convert.export_options import ExportOptions
from datagen.errors import InputError, suggest
from datagen.formats import WRITERS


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

    if format not in WRITERS:
        raise InputError(f"unknown format {format!r}. {suggest(format, WRITERS)}")
    options = ExportOptions(level, split, label)
    for option, value in asdict(options).items():
        if value is not None and option not in ("split", *WRITERS[format].options):
            takers = ", ".join(name for name, other in WRITERS.items() if option in other.options)
            raise InputError(f"--{option} does not apply to {format}, only to {takers}")
    dataset = Dataset(Path(path).expanduser())
    count = sum(dataset.counts[name] for name in options.splits(dataset))
    if not count:
        raise InputError(f"{dataset.path} has no samples")
    # To `datagen verify`, a receipt in a native export would be an extra file.
    with staged(Path(out).expanduser(), dataset.path, force, listed=format != "native") as folder:
        import_module(f"datagen.formats.{format}").write(dataset, folder, options)
    return count

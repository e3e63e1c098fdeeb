"""mashq's own layout as loose files, which Hugging Face's `imagefolder` loader reads."""

import shutil
from pathlib import Path

from datagen.convert.export_options import ExportOptions
from datagen.convert.stored_files import stored_files
from datagen.errors import InputError
from datagen.store.layout import MANIFEST, METADATA
from datagen.store.manifest import encode_manifest
from datagen.store.reader import Dataset
from datagen.store.staging import put_file


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    if options.splits(dataset) != list(dataset.counts):
        raise InputError("--split does not apply to native: a dataset's digest covers all of its splits")
    for record in options.records(dataset):
        for name, png in stored_files(dataset, record).values():
            put_file(out / record["split"] / name, png)
    names = [f"{split}/{METADATA}" for split in dataset.counts]
    for name in names:
        shutil.copyfile(dataset.path / name, out / name)
    hashes = {name: digest for name, digest in dataset.manifest["files"].items() if name in names}
    put_file(out / MANIFEST, encode_manifest({**dataset.manifest, "pack": None, "files": hashes}))

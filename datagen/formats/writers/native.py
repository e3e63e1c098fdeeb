"""mashq's own layout as loose files, which Hugging Face's `imagefolder` loader reads."""

import shutil
from pathlib import Path

import orjson

from datagen.core.errors import InputError
from datagen.dataset.file_names import MANIFEST, METADATA
from datagen.dataset.hugging_face import FieldTypes, TypeCheck, add_field_types, describe_fields, write_typed_records
from datagen.dataset.manifest import encode_manifest
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.options import ExportOptions


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write a loose copy of the dataset."""
    if options.splits(dataset) != list(dataset.counts):
        raise InputError("--split does not apply to native: a dataset's digest covers all of its splits")
    for record in options.records(dataset):
        for name, png in dataset.files(record).values():
            put_file(out / record["split"] / name, png)
    names = [f"{split}/{METADATA}" for split in dataset.counts]
    for name in names:
        shutil.copyfile(dataset.path / name, out / name)
    check = TypeCheck()
    for record in dataset.records():
        types: FieldTypes = set()
        add_field_types(record, types)
        check.add(record["split"], describe_fields(types), len(orjson.dumps(record)) + 1)
    if check.would_guess_wrongly:
        write_typed_records(out, list(dataset.counts))
    hashes = {name: digest for name, digest in dataset.manifest["files"].items() if name in names}
    put_file(out / MANIFEST, encode_manifest({**dataset.manifest, "pack": None, "files": hashes}))

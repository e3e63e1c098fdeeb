"""WebDataset: tar shards in which a sample's files share a key and follow one another."""

import tarfile
from itertools import chain, count, islice
from pathlib import Path

import orjson

from datagen.core.truth import Truth, is_partly_transcribed
from datagen.dataset.reader import Dataset
from datagen.dataset.shard import add_to_tar
from datagen.dataset.staging import put_file
from datagen.formats.exporting.options import ExportOptions

SHARD_SAMPLES = 10_000
SHARD_BYTES = 256_000_000


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each split's shards, and `classes.txt` if the samples have classes."""
    labelled = "label" in next(dataset.records())
    labels = sorted({record.get("label") or "" for record in dataset.records()} - {""}) if labelled else []
    if labels:
        put_file(out / "classes.txt", "".join(f"{label}\n" for label in labels))
    classes = {label: number for number, label in enumerate(labels)}
    for split in options.splits(dataset):
        records = options.records(dataset, split)
        for number, first in zip(count(), records):
            with tarfile.open(out / f"{split}-{number:06d}.tar", "w") as tar:
                for record in chain([first], islice(records, SHARD_SAMPLES - 1)):
                    key = record["id"].replace(".", "_")  # a dot would end the key
                    for extension, data in _files(dataset, record, classes).items():
                        add_to_tar(tar, f"{key}.{extension}", data)
                    if tar.offset >= SHARD_BYTES:
                        break


def _files(dataset: Dataset, record: Truth, classes: dict[str, int]) -> dict[str, bytes]:
    files = {"png" if role == "image" else "mask.png": png for role, (_, png) in dataset.files(record).items()}
    files["json"] = orjson.dumps({key: value for key, value in record.items() if not key.endswith("file_name")})
    if record.get("text") is not None and not is_partly_transcribed(record):
        files["txt"] = record["text"].encode()
    if record.get("label") in classes:
        files["cls"] = b"%d" % classes[record["label"]]
    return files

"""WebDataset: tar shards in which a sample's files share a key and follow one another."""

from itertools import chain, count, islice
from pathlib import Path

import orjson

from datagen.core.truth import Truth
from datagen.dataset.reader import Dataset
from datagen.dataset.shard import TAR_END, tar_member
from datagen.dataset.staging import put_file
from datagen.formats.exporting.options import ExportOptions
from datagen.formats.exporting.stored_files import stored_files

SHARD_SAMPLES = 10_000
SHARD_BYTES = 256_000_000


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    labelled = "label" in next(dataset.records())
    labels = sorted({record.get("label") or "" for record in dataset.records()} - {""}) if labelled else []
    if labels:
        put_file(out / "classes.txt", "".join(f"{label}\n" for label in labels))
    classes = {label: number for number, label in enumerate(labels)}
    for split in options.splits(dataset):
        records = options.records(dataset, split)
        for number, first in zip(count(), records):
            with (out / f"{split}-{number:06d}.tar").open("wb") as tar:
                for record in chain([first], islice(records, SHARD_SAMPLES - 1)):
                    key = record["id"].replace(".", "_")  # a dot would end the key
                    for extension, data in _files(dataset, record, classes).items():
                        tar.write(tar_member(f"{key}.{extension}", data))
                    if tar.tell() >= SHARD_BYTES:
                        break
                tar.write(TAR_END)


def _files(dataset: Dataset, record: Truth, classes: dict[str, int]) -> dict[str, bytes]:
    files = {"png" if role == "image" else "mask.png": png for role, (_, png) in stored_files(dataset, record).items()}
    files["json"] = orjson.dumps({key: value for key, value in record.items() if not key.endswith("file_name")})
    if record.get("text") is not None:
        files["txt"] = record["text"].encode()
    if record.get("label") in classes:
        files["cls"] = b"%d" % classes[record["label"]]
    return files

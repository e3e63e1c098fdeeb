"""Telling whether two results are of the same data.

An imported dataset's digest also covers names: its files', and that of the folder that they were in.
"""

import hashlib
import os
from pathlib import Path

import orjson

from bench.names import PathLike, printable
from bench.results.schema import DatasetInfo
from datagen import Dataset
from datagen.arabic.normalise import clean_line
from datagen.dataset.file_names import METADATA
from datagen.dataset.manifest import dataset_digest

_NAMES = ("origin", "source")


def dataset_info(dataset: Dataset, path: PathLike) -> DatasetInfo:
    place = printable(os.path.abspath(path))
    content = _content_digest(dataset)
    return {"name": Path(place).name, "digest": dataset.digest, "content": content, "kind": dataset.kind, "path": place}


def content_of(info: DatasetInfo) -> str:
    return info.get("content") or info["digest"]


def same_data(first: DatasetInfo, second: DatasetInfo) -> bool:
    return first["digest"] == second["digest"] or content_of(first) == content_of(second)


def is_dataset_of(dataset: Dataset, info: DatasetInfo) -> bool:
    if dataset.digest == info["digest"]:
        return True
    if content := info.get("content"):
        return _content_digest(dataset) == content
    return "source" in dataset.manifest and _digest_before_content(dataset, info["name"]) == info["digest"]


def _content_digest(dataset: Dataset) -> str:
    """Hash the records, which hold their pixels' checksums, without the names that they were imported under."""
    if "source" not in dataset.manifest:
        return dataset.digest
    digest = hashlib.sha256()
    for record in dataset.records():
        nameless = {field: value for field, value in record.items() if field not in _NAMES}
        digest.update(orjson.dumps(nameless, option=orjson.OPT_SORT_KEYS))
    return digest.hexdigest()


def _digest_before_content(dataset: Dataset, name: str) -> str:
    """Return the digest that a result with no `content` has for the same files, in a folder called `name`.

    Its import spelt signs out and kept no bidi levels, neither of which changes a score.
    """
    hashes, title = {}, dataset.manifest["source"].get("title")
    for split in dataset.counts:
        digest = hashlib.sha256()
        for record in dataset.records(split):
            record.pop("levels", None)
            if record.get("source") == title:
                record["source"] = name
            if "text" in record:
                record["text"] = "\n".join(map(clean_line, record["text"].split("\n")))
            digest.update(orjson.dumps(record, option=orjson.OPT_APPEND_NEWLINE))
        hashes[f"{split}/{METADATA}"] = digest.hexdigest()
    return dataset_digest(hashes)

"""Tells whether two results are of the same data.

An imported dataset's digest also covers names: its files', and that of the folder that they were in.
"""

import hashlib
import os
from pathlib import Path

import orjson

from bench.names import PathLike, printable
from bench.results.schema import DatasetInfo
from datagen import Dataset

_NAMES = ("origin", "source")


def dataset_info(dataset: Dataset, path: PathLike) -> DatasetInfo:
    """Return what a result records of a dataset."""
    place = printable(os.path.abspath(path))
    content = _content_digest(dataset)
    return {"name": Path(place).name, "digest": dataset.digest, "content": content, "kind": dataset.kind, "path": place}


def content_of(info: DatasetInfo) -> str:
    """Return the hash of the data's images and truth, or its digest where a result has no such hash."""
    return info.get("content") or info["digest"]


def same_data(first: DatasetInfo, second: DatasetInfo) -> bool:
    """Return whether two results' datasets have the same images and truth."""
    return first["digest"] == second["digest"] or content_of(first) == content_of(second)


def is_dataset_of(dataset: Dataset, info: DatasetInfo) -> bool:
    """Return whether a result's `info` is of this dataset, under any name."""
    return dataset.digest == info["digest"] or ("content" in info and _content_digest(dataset) == info["content"])


def _content_digest(dataset: Dataset) -> str:
    """Hash the records, which hold their pixels' checksums, without the names that they were imported under."""
    if "source" not in dataset.manifest:
        return dataset.digest
    digest = hashlib.sha256()
    for record in dataset.records():
        nameless = {field: value for field, value in record.items() if field not in _NAMES}
        digest.update(orjson.dumps(nameless, option=orjson.OPT_SORT_KEYS))
    return digest.hexdigest()

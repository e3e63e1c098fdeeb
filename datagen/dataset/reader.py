"""Reads a finished dataset, loose or packed."""

import os
import tarfile
from collections.abc import Iterator
from functools import lru_cache
from heapq import merge
from pathlib import Path

import orjson

from datagen.core.arrays import Mask, Picture
from datagen.core.errors import InputError
from datagen.core.files.png import decode_png
from datagen.core.sample import SPLITS, Sample
from datagen.core.truth import Truth
from datagen.dataset.file_names import METADATA, index_of, tar_name
from datagen.dataset.manifest import read_manifest


class Dataset:
    """Reads the dataset in a folder. Records are streamed, so memory does not grow with the dataset."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        path = Path(path)
        self.manifest = read_manifest(path)
        self.path = path if path.is_dir() else path.parent
        self.kind: str = self.manifest["kind"]
        self.digest: str = self.manifest["digest"]
        counts = self.manifest["counts"]
        self.counts: dict[str, int] = {split: counts[split] for split in SPLITS if counts.get(split)}

    def __len__(self) -> int:
        return sum(self.counts.values())

    def __iter__(self) -> Iterator[Sample]:
        return self.samples()

    def records(self, split: str | None = None) -> Iterator[Truth]:
        """Yield one split's records, or all of them, in the order of their ids."""
        if split is None:
            return merge(*map(self._read, self.counts), key=lambda record: index_of(record["id"]))
        if split not in SPLITS:
            raise InputError(f"unknown split {split!r}: choose from {', '.join(SPLITS)}")
        return self._read(split) if split in self.counts else iter(())

    def samples(self, split: str | None = None) -> Iterator[Sample]:
        """Yield one split's samples, or all of them, with their images and masks."""
        return (Sample(self.image(record), record, self.mask(record)) for record in self.records(split))

    def image(self, record: Truth) -> Picture:
        """Return the pixels: RGB if the record has `colours`, and else grey."""
        return decode_png(self.png(record), self._name(record, record["file_name"]), rgb="colours" in record)

    def mask(self, record: Truth) -> Mask | None:
        """Return the mask, or None if the dataset has none."""
        name = record.get("mask_file_name")
        return decode_png(self._bytes(record, name), self._name(record, name)) if name else None

    def png(self, record: Truth) -> bytes:
        """Return the image's file as it is stored."""
        return self._bytes(record, record["file_name"])

    def files(self, record: Truth) -> dict[str, tuple[str, bytes]]:
        """Return the name and PNG bytes of a sample's `image`, and of its `mask` if it has one."""
        names = {"image": record["file_name"], "mask": record.get("mask_file_name")}
        return {role: (name, self._bytes(record, name)) for role, name in names.items() if name}

    def _name(self, record: Truth, name: str) -> str:
        return f"{self.path}/{record['split']}/{name}"

    def _read(self, split: str) -> Iterator[Truth]:
        path = self.path / split / METADATA
        if not path.is_file():
            raise InputError(f"{path} is missing; `datagen verify` lists what else is")
        with path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if line.strip():
                    yield _parse_record(line, split, f"{path}, line {number}")

    def _bytes(self, record: Truth, name: str) -> bytes:
        try:
            if not (pack := self.manifest.get("pack")):
                with open(self._name(record, name), "rb") as file:
                    return file.read()
            tar = self.path / record["split"] / tar_name(index_of(record["id"]) // pack)
            offset, size = tar_members(tar)[name]
            with tar.open("rb") as file:
                file.seek(offset)
                return file.read(size)
        except (FileNotFoundError, KeyError):
            raise InputError(f"{self._name(record, name)} is missing; `datagen verify` lists what else is") from None


def _parse_record(line: bytes, split: str, place: str) -> Truth:
    try:
        record: Truth = orjson.loads(line)
        index_of(record["id"])
        names = record["file_name"], record.get("mask_file_name", ""), record["id"]
        leaves = any(name.startswith("/") or ".." in name or "\\" in name or ":" in name for name in names)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{place} is not a whole record") from None
    if leaves or "/" in record["id"]:
        raise InputError(f"{place} names a path that leaves the dataset's folder")
    record["split"] = split
    return record


def tar_members(path: Path) -> dict[str, tuple[int, int]]:
    """Return the (offset, size) of each file in a shard."""
    status = path.stat()
    return _index_tar(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=64)
def _index_tar(path: Path, *_state: int) -> dict[str, tuple[int, int]]:
    try:
        with tarfile.open(path, "r:") as tar:
            return {member.name: (member.offset_data, member.size) for member in tar}
    except tarfile.TarError as error:
        raise InputError(f"{path} is damaged: {error}") from None

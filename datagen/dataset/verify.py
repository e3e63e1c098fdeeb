"""Checks a dataset's files against its manifest."""

import hashlib
import os
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.truth import Truth
from datagen.dataset.file_names import (
    MANIFEST,
    METADATA,
    files_under,
    index_of,
    loader_files,
    own_files,
    sample_names,
    tar_name,
)
from datagen.dataset.manifest import dataset_digest
from datagen.dataset.reader import Dataset, tar_members
from datagen.dataset.shard import pixel_checksum


class Problem(NamedTuple):
    """A file that is not as the manifest says."""

    state: str  # missing, changed or extra
    file: str  # from the dataset's folder; a file in a shard is `train/000000.tar:000/lines-000001.png`

    def __str__(self) -> str:
        return f"{self.state}: {self.file}"


def verify(path: str | os.PathLike[str]) -> list[Problem]:
    """Return each missing, changed or extra file. Images are judged by their decoded pixels."""
    dataset = Dataset(path)
    problems = []
    if dataset_digest(dataset.manifest["files"]) != dataset.digest:
        problems.append(Problem("changed", MANIFEST))
    inventory = _Inventory(dataset)
    with progress(None, "verifying", "image", len(dataset)) as bar:
        for split, count in dataset.counts.items():
            name = f"{split}/{METADATA}"
            state = _state_of_metadata(dataset, name)
            if state:
                problems.append(Problem(state, name))
            seen = 0
            try:
                for shard, records in groupby(dataset.records(split), key=inventory.shard_of):
                    batch = list(records)
                    problems += _check_images(dataset, split, shard, batch, inventory)
                    seen += len(batch)
                    bar.update(len(batch))
            except InputError:
                if not state:
                    raise
            if seen != count and not state:
                problems.append(Problem("changed", MANIFEST))
            if seen < count:
                inventory.unlisted.add(split)
    return list(dict.fromkeys([*problems, *(Problem("extra", name) for name in inventory.extra_files())]))


class _Inventory:
    """Keeps track of the files that the records account for, in one byte for each sample."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.pack = dataset.manifest.get("pack")
        self.files = {MANIFEST, *loader_files(), *dataset.manifest["files"]}
        self.unlisted: set[str] = set()  # splits whose records are lost, so that their images can't be told
        self._splits = list(dataset.counts)
        self._samples = bytearray(min(len(dataset), 2**30))

    def shard_of(self, record: Truth) -> int:
        return index_of(record["id"]) // (self.pack or 1_000)

    def add(self, record: Truth) -> None:
        """Note a record's split, and whether it has a mask."""
        index = index_of(record["id"])
        if index < len(self._samples):
            self._samples[index] = self._code(record["split"]) | 4 * ("mask_file_name" in record)

    def _code(self, split: str) -> int:
        return self._splits.index(split) + 1 if split in self._splits else -1

    def extra_files(self) -> Iterator[str]:
        """Yield the files in the dataset's folder that no record accounts for."""
        ours = own_files(self.dataset.path, self.dataset.kind)
        next_own = next(ours, None)
        for name in files_under(self.dataset.path):
            own = name == next_own
            if own:
                next_own = next(ours, None)
            if name not in self.files and not (own and self._is_listed(name)):
                yield name

    def _is_listed(self, name: str) -> bool:
        split, _, file = name.partition("/")
        if split in self.unlisted:
            return True
        if self.pack or not file.endswith(".png"):
            return False
        image = file.replace("-mask.png", ".png")
        index = index_of(image.removesuffix(".png"))
        code = self._samples[index] if index < len(self._samples) else 0
        in_place = image == sample_names(self.dataset.kind, index)["file_name"] and code & 3 == self._code(split)
        return in_place and (image == file or code >= 4)


def _state_of_metadata(dataset: Dataset, name: str) -> str | None:
    if not (dataset.path / name).is_file():
        return "missing"
    with (dataset.path / name).open("rb") as file:
        return (
            None
            if hashlib.file_digest(file, "sha256").hexdigest() == dataset.manifest["files"].get(name)
            else "changed"
        )


def _check_images(
    dataset: Dataset, split: str, shard: int, records: list[Truth], inventory: _Inventory
) -> Iterator[Problem]:
    place, members = f"{split}/", None
    if inventory.pack:
        tar = f"{split}/{tar_name(shard)}"
        inventory.files.add(tar)
        try:
            place, members = f"{tar}:", set(tar_members(dataset.path / tar))
        except (FileNotFoundError, InputError) as error:
            yield Problem("changed" if isinstance(error, InputError) else "missing", tar)
            return
    for record in records:
        inventory.add(record)
        for name, checksum, read in (
            (record["file_name"], record.get("checksum"), dataset.image),
            (record.get("mask_file_name"), record.get("mask_checksum"), dataset.mask),
        ):
            if name is None:
                continue
            if not (name in members if members is not None else (dataset.path / split / name).is_file()):
                yield Problem("missing", place + name)
                continue
            if members is not None:
                members.remove(name)
            try:
                pixels = read(record)
            except InputError:
                pixels = None
            shaped = pixels is not None and pixels.shape[:2] == (record.get("height"), record.get("width"))
            if pixels is None or not shaped or pixel_checksum(pixels) != checksum:
                yield Problem("changed", place + name)
    yield from (Problem("extra", place + name) for name in sorted(members or ()))

"""Finds the test samples that a model was trained on, and keeps the record of a model's samples that this needs.

A sample is known by its fingerprint: the first 64 bits of the checksum of its pixels.
"""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from bench.datasets import has_train_split
from datagen import Dataset, InputError
from datagen.arabic.normalise import spelling
from datagen.core.files.atomic import write_atomic
from datagen.core.truth import Truth

_MEMBER = "trained_on.npy"
_SUFFIX = ".trained-on"
_MARK = b"mashq trained-on 1\n"  # then the model's SHA-256, then the fingerprints
_MAX_EMBEDDED = 1_000_000  # fingerprints; models have a limit on their size
_MIN_WORDS = 4  # shorter lines of a page, such as a paragraph's last, agree by chance


def fingerprint(row: Truth) -> int:
    """Return the number that stands for a record's pixels."""
    return int(row["checksum"][:16], 16)


def fingerprints_of(dataset: Dataset, rows: Iterable[Truth]) -> set[int]:
    """Return the fingerprints of training rows, with one for the dataset itself if it was rendered with splits."""
    return {*map(fingerprint, rows), *([_own_fingerprint(dataset)] if _has_rendered_splits(dataset) else [])}


def coincidences(dataset: Dataset, trained_on: set[int]) -> set[int]:
    """Return the fingerprints that a model has only from the train split of this very rendered dataset.

    Its test samples were drawn apart from those. Where one has the same pixels, as glyphs of neighbouring sizes may,
    it is still a fair sample.
    """
    is_own = _has_rendered_splits(dataset) and _own_fingerprint(dataset) in trained_on
    return set(map(fingerprint, dataset.records("train"))) if is_own else set()


def _has_rendered_splits(dataset: Dataset) -> bool:
    return "source" not in dataset.manifest and has_train_split(dataset)


def _own_fingerprint(dataset: Dataset) -> int:
    return int(dataset.digest[:16], 16)


def read_trained_on(model: Path) -> set[int] | None:
    """Return the fingerprints that `bench train` recorded for a model, or None if it has no such record."""
    beside = _record_beside(model)
    try:
        if beside.is_file() and (data := beside.read_bytes()).startswith(head := _head(model)):
            return set(np.frombuffer(data[len(head) :], "<u8").tolist())
        if not zipfile.is_zipfile(model):
            return None
        with zipfile.ZipFile(model) as archive:
            if _MEMBER not in archive.namelist():
                return None
            with archive.open(_MEMBER) as member:
                return set(np.load(io.BytesIO(member.read(8 * _MAX_EMBEDDED + 1_000))).tolist())
    except (ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{model} is damaged, or the record of what it was trained on is") from None


def check_record_place(model: Path) -> None:
    """Refuse, before training, to replace a file beside the model that is not our record."""
    if (beside := _record_beside(model)).exists() and not (beside.is_file() and beside.read_bytes().startswith(_MARK)):
        raise InputError(f"{beside} exists and is not a record of `bench train`: give another --out")


def write_trained_on(fingerprints: set[int], saved: Path, destination: Path, embed: bool) -> None:
    """Record the fingerprints in a `saved` model's `.npz` file if `embed` is set, or else beside its `destination`."""
    numbers = np.array(sorted(fingerprints), "<u8")
    if embed and len(numbers) <= _MAX_EMBEDDED and zipfile.is_zipfile(saved):
        with zipfile.ZipFile(saved, "a") as archive, archive.open(zipfile.ZipInfo(_MEMBER), "w") as member:
            np.save(member, numbers)
    elif fingerprints:
        write_atomic(_record_beside(destination), _head(saved) + numbers.tobytes())


def copy_model(source: Path, destination: Path) -> None:
    """Copy a model's file, with the record of its samples if that lies beside it."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    if _record_beside(source).is_file():
        write_atomic(_record_beside(destination), _record_beside(source).read_bytes())
    write_atomic(destination, source.read_bytes())


def _record_beside(model: Path) -> Path:
    return model.with_name(model.name + _SUFFIX)


def _head(model: Path) -> bytes:
    with model.open("rb") as file:
        return _MARK + hashlib.file_digest(file, "sha256").digest()


def count_shared_texts(train: list[Truth], test: list[Truth]) -> int:
    """Count the test samples whose text, or a line of it, is in training. Marks and punctuation are ignored."""
    seen = {key for row in train for key in _keys(row)}
    return sum(not seen.isdisjoint(_keys(row)) for row in test)


def _keys(row: Truth) -> Iterator[str]:
    text = row.get("text") or ""
    lines = (line for line in text.split("\n") if len(line.split()) >= _MIN_WORDS)
    return filter(None, map(spelling, (text, *lines)))

"""Writes a dataset from samples that arrive one after another, as an import's do."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

from datagen.core.errors import InputError
from datagen.core.sample import Sample
from datagen.core.truth import Truth
from datagen.dataset.file_names import sample_names
from datagen.dataset.manifest import Manifest
from datagen.dataset.reader import Dataset
from datagen.dataset.workspace import Workspace

_SHARD_SIZE = 1_000


def write_dataset(
    samples: Iterable[Sample],
    folder: Path,
    *,
    kind: str,
    source: dict[str, Any],
    skipped: Counter[str] | None = None,
    notes: Counter[str] | None = None,
    force: bool = False,
    pack: bool = False,
) -> Dataset:
    """Number the samples and store them. One without a `split` goes to test.

    `source` says where they came from, and must hold a hash of the content: where the folder
    already has a dataset with an equal `source`, nothing is written. `skipped` and `notes` are read at the end.
    """
    description: Manifest = {"kind": kind, "source": source, "pack": _SHARD_SIZE if pack else None}
    with Workspace(folder, description, force=force) as workspace:
        if not workspace.finished:
            numbered, shards = _numbered(samples, kind), 0
            try:
                for first in numbered:
                    workspace.writer.write(shards, chain([first], islice(numbered, _SHARD_SIZE - 1)), Counter())
                    shards += 1
                if not shards:
                    raise InputError("there are no samples to write")
            except InputError:
                workspace.discard()
                raise
            if notes:
                workspace.description["notes"] = dict(sorted(notes.items()))
            workspace.finish(shards, skipped or Counter())
    return Dataset(folder)


def _numbered(samples: Iterable[Sample], kind: str) -> Iterator[Sample]:
    for index, sample in enumerate(samples):
        height, width = sample.image.shape[:2]
        head: Truth = {**sample_names(kind, index), "split": "test", "width": width, "height": height}
        yield Sample(sample.image, {**head, **sample.truth, **sample_names(kind, index)}, sample.mask)

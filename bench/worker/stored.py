"""Training samples, read from a dataset as they are asked for."""

import os
from array import array
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import orjson

from bench.leakage import fingerprint
from datagen.sample import Sample
from datagen.store.layout import METADATA
from datagen.store.reader import Dataset


@lru_cache(maxsize=8)
def _line_spans(path: Path) -> "array[int]":
    spans, offset = array("q"), 0
    with path.open("rb") as file:
        for line in file:
            if line.strip():
                spans.extend((offset, len(line)))
            offset += len(line)
    return spans


class StoredSamples(Sequence[Sample]):
    """The records at `places`, each a split and a row of it. The harness has checked them already."""

    def __init__(self, folder: Path, places: Sequence[tuple[str, int]]) -> None:
        self._dataset, self._places = Dataset(folder), places
        self._files = {split: folder / split / METADATA for split in self._dataset.counts}
        self._fingerprints: dict[int, int] = {}

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[Sample]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return StoredSamples(self._dataset.path, self._places[index])
        index = range(len(self))[index]
        split, row = self._places[index]
        spans = _line_spans(self._files[split])
        descriptor = os.open(self._files[split], os.O_RDONLY)
        try:
            record = orjson.loads(os.pread(descriptor, spans[2 * row + 1], spans[2 * row]))
        finally:
            os.close(descriptor)
        record["split"] = split
        image = self._dataset.image(record)
        if index not in self._fingerprints:
            self._fingerprints[index] = fingerprint(image)
        return Sample(image, record, self._dataset.mask(record))

    def fingerprints(self) -> set[int]:
        """Return those of all images, reading only the ones that the recognizer did not."""
        for index in set(range(len(self))) - self._fingerprints.keys():
            self[index]
        return set(self._fingerprints.values())

"""Gives a recognizer its images in grey or in colour, and reads its training samples as it asks for them."""

import mmap
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from datagen import Dataset, Sample
from datagen.dataset.file_names import METADATA

Place = tuple[str, int]  # a split, and a row of it


def in_wanted_colour(image: NDArray[np.uint8], colour: bool) -> NDArray[np.uint8]:
    """Return the image in RGB if `colour` is set, and else in grey with dark ink."""
    if (image.ndim == 3) == colour:
        return image
    from datagen.core.channels import with_channels  # late: most runs are grey throughout
    from datagen.core.files.images import dark_on_light

    return with_channels(image, 3) if colour else dark_on_light(with_channels(image, 1))


@lru_cache(maxsize=8)
def _open_records(folder: Path, split: str) -> tuple[mmap.mmap, list[tuple[int, int]]]:
    """Return a split's file, and where each record starts and ends in it."""
    with (folder / split / METADATA).open("rb") as file:
        spans = list(pairwise(accumulate(map(len, file), initial=0)))
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return data, [(start, end) for start, end in spans if data[start] == ord("{") or data[start:end].strip()]


class StoredSamples(Sequence[Sample]):
    """The records at `places`. The harness has checked them already."""

    def __init__(self, dataset: Dataset, places: Sequence[Place], colour: bool) -> None:
        self._dataset, self._places, self._colour = dataset, places, colour

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[Sample]:
        return map(self._read, self._places)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return StoredSamples(self._dataset, self._places[index], self._colour)
        return self._read(self._places[index])

    def _read(self, place: Place) -> Sample:
        split, row = place
        data, spans = _open_records(self._dataset.path, split)
        start, end = spans[row]
        record = orjson.loads(data[start:end])
        record["split"] = split
        image = self._dataset.image(record)
        return Sample(in_wanted_colour(image, self._colour), record, self._dataset.mask(record))

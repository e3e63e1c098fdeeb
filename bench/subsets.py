"""`--limit`: a seeded subset of the test samples."""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

from datagen import InputError
from datagen.truth import Truth


class Subset(NamedTuple):
    limit: int
    seed: int

    def choose(self, rows: Iterable[Truth]) -> set[str]:
        """Return the ids. They depend on no recognizer, order or version, and a smaller subset lies in a larger."""
        ranked = sorted((hashlib.sha256(f"{self.seed} {row['id']}".encode()).digest(), row["id"]) for row in rows)
        return {name for _, name in ranked[: self.limit]}


def subset_of(samples: int, limit: int | None, seed: int) -> Subset | None:
    """Return None if all the samples are taken, since that is a full run."""
    if limit is not None and limit < 1:
        raise InputError("--limit must be at least 1")
    return None if limit is None or limit >= samples else Subset(limit, seed)

"""Divides data by a protocol: which samples train each model, and which it is tested on."""

import random
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from datagen.core.errors import InputError, suggest
from datagen.core.truth import Truth

GroupingField = Literal["font", "size", "writer", "group", "id"]

# Each with the field of a record that it goes by.
PROTOCOLS: dict[str, GroupingField | None] = {
    "per-font": "font",
    "pooled": None,
    "unseen-font": "font",
    "unseen-size": "size",
    "unseen-writer": "writer",
    "unseen-group": "group",
    "random": "id",
}


@dataclass(frozen=True)
class Protocol:
    """How data is divided; docs/bench.md explains each name. With none, the data decides."""

    name: str | None = None
    test_share: float | None = None
    known_form: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        if self.name is not None and self.name not in PROTOCOLS:
            raise InputError(f"there is no protocol {self.name!r}. {suggest(self.name, PROTOCOLS)}")
        if self.test_share is not None:
            if self.name not in ("unseen-writer", "unseen-group", "random"):
                raise InputError("--test-share belongs to the protocols unseen-writer, unseen-group and random")
            if not 0 < self.test_share < 1:
                raise InputError("--test-share must be between 0 and 1")


class Fold(NamedTuple):
    """The records that train one model, and those that it is tested on."""

    name: str
    train: list[Truth]
    test: list[Truth]


def make_folds(protocol: Protocol, train: list[Truth], test: list[Truth], *, one_dataset: bool) -> list[Fold]:
    """Divide the rows of the train and test splits. A single dataset with no train split is divided as a whole."""
    name, field = protocol.name, PROTOCOLS[protocol.name or "pooled"]
    if field and any(row.get(field) in (None, "") for rows in (train, test) for row in rows):
        raise InputError(f"the protocol {name} needs each sample's {field}, which this data does not record")
    if field is None:
        folds = [Fold("", train, test)]
    elif name == "per-font":
        trains = _grouped(train, field)
        folds = [Fold(font, trains[font], rows) for font, rows in _grouped(test, field).items()]
    elif name == "unseen-font":
        pool = train or test
        folds = [Fold(font, _without(pool, field, {font}), rows) for font, rows in _grouped(test, field).items()]
    elif name == "unseen-size":
        sizes = sorted({row["size"] for row in test})
        held = set(sizes[1::3] or sizes)
        folds = [Fold("", _without(train or test, field, held), [row for row in test if row[field] in held])]
    elif not one_dataset:
        raise InputError(f"the protocol {name} divides one dataset: leave out --train")
    else:
        folds = [_held_out(protocol, train, test, field)]
    for fold in folds:
        if not fold.train and not train and name in (None, "pooled", "per-font"):
            raise InputError(
                "this data has no train split: give --train or --model, "
                "or divide it with --protocol unseen-writer, unseen-group or random"
            )
        if not fold.train:
            raise InputError(f"the protocol {name} leaves nothing to train on{f' for {fold.name}' * bool(fold.name)}")
    return folds


def _held_out(protocol: Protocol, train: list[Truth], test: list[Truth], field: GroupingField) -> Fold:
    tested = {row[field] for row in test}
    keeps_splits = protocol.name != "random" and protocol.test_share is None
    if keeps_splits and train and tested.isdisjoint(row[field] for row in train):
        return Fold("", train, test)
    rows = train + test
    keys = sorted({row[field] for row in rows}, key=str)
    share = protocol.test_share or (0.5 if protocol.name == "random" else 0.25)
    held = set(random.Random(protocol.seed).sample(keys, max(round(share * len(keys)), 1)))
    return Fold("", _without(rows, field, held), [row for row in rows if row[field] in held])


def _without(rows: list[Truth], field: GroupingField, values: set[Any]) -> list[Truth]:
    return [row for row in rows if row[field] not in values]


def _grouped(rows: list[Truth], field: GroupingField) -> dict[Any, list[Truth]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[field]].append(row)
    return groups

"""Reproduce the paper's table: error and time against states and training samples, on seen and unseen letters."""

import os
import time
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from random import Random
from typing import Any, NamedTuple

import numpy as np

from baselines.hmm.glyphs.front_ends import FRONT_ENDS
from datagen import Dataset, InputError, Sample
from datagen.core.errors import suggest
from datagen.core.progress import progress
from datagen.core.truth import Truth
from datagen.core.wording import counted

_UNSEEN = 10  # of each class, in a run
_POOL = 60  # of each class, at least, that the runs draw from


class ErrorRow(NamedTuple):
    """Means over the runs. Times are CPU time in the HMMs, without the front end."""

    classes: int
    samples: int  # of each class
    states: int
    seen_error: float
    unseen_error: float
    training_seconds: float
    seconds_a_letter: float


def error_table(
    data: str | os.PathLike[str],
    front_end: str,
    *,
    states: Sequence[int] = (3, 5, 10, 20),
    samples: Sequence[int] = (3, 5, 10, 20),
    runs: int = 10,
    seed: int = 0,
) -> list[ErrorRow]:
    """Train on a few isolated letters of a dataset, and test on the same ones and on those of other writers."""
    if front_end not in FRONT_ENDS:
        raise InputError(f"there is no front end {front_end!r}. {suggest(front_end, FRONT_ENDS)}")
    if not (states and samples and min(*states, *samples, runs) >= 1 and max(states) <= 100):
        raise InputError("states must be from 1 to 100, and samples and runs at least 1")
    front, dataset, rng = FRONT_ENDS[front_end], Dataset(data), Random(seed)
    known, unseen = _divide(dataset, rng)
    labels = sorted(label for label in known if len(known[label]) >= max(samples) and len(unseen[label]) >= _UNSEEN)
    if len(labels) < 2:
        raise InputError(
            f"{data} needs two isolated letters with {counted(max(samples), 'sample')} to train and {_UNSEEN} to test"
        )

    def draw(records: list[Truth]) -> list[Sample]:
        chosen = rng.sample(records, min(len(records), max(_POOL, *samples)))
        if front.steps and not all(record.get("strokes") for record in chosen):
            raise InputError(f"the front end {front_end} needs pen strokes, which {data} lacks")
        return [Sample(dataset.image(record), record) for record in chosen]

    pools = [[draw(side[label]) for label in labels] for side in (known, unseen)]
    codebooks = front.codebooks([sample for pool in pools[0] for sample in pool], seed)
    training, testing = (
        [[front.symbols(each.image, each.truth.get("strokes"), codebooks) for each in pool] for pool in side]
        for side in pools
    )

    def run(count: int, length: int, number: int) -> list[float]:
        chooser = Random(f"{seed} {number}")  # the same letters for every number of states
        seen: list[Any] = [each for pool in training for each in chooser.sample(pool, count)]
        others: list[Any] = [each for pool in testing for each in chooser.sample(pool, _UNSEEN)]
        started = time.process_time()
        bank = front.train(seen, np.arange(len(seen)) // count, codebooks, length, seed)
        trained = time.process_time()
        errors = [
            float(np.mean([bank.class_scores(each, 0).argmax() != at // size for at, each in enumerate(part)]))
            for part, size in ((seen, count), (others, _UNSEEN))
        ]
        return [*errors, trained - started, (time.process_time() - trained) / len(seen + others)]

    run(1, 1, 0)  # so that compiling is not timed
    return [
        ErrorRow(
            len(labels),
            count,
            length,
            *np.mean([run(count, length, number) for number in range(runs)], axis=0).tolist(),
        )
        for count, length in progress(list(product(samples, states)), "training", "row")
    ]


def _divide(dataset: Dataset, rng: Random) -> tuple[dict[str, list[Truth]], dict[str, list[Truth]]]:
    """Return each class's records to train and to test on: by the data's splits, else by writer, word or sample."""
    sides: tuple[dict[str, list[Truth]], ...] = (defaultdict(list), defaultdict(list))
    is_test: dict[str, bool] = defaultdict(lambda: rng.random() < 0.25)
    has_splits = {"train", "test"} <= dataset.counts.keys()
    for record in dataset.records():
        label = record.get("label") or ""
        if label and not label.endswith((".init", ".medi", ".fina")):
            source = record.get("writer") or record.get("group") or record["id"]
            sides[record["split"] == "test" if has_splits else is_test[source]][label].append(record)
    return sides[0], sides[1]

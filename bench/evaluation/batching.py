"""Sending samples to a recognizer: alone for latency, and in batches for throughput."""

import random
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from bench.evaluation.timing import Costs
from bench.tasks.answers import Answer
from bench.worker.client import Worker
from datagen.recognizer import Input

_MAX_BATCH_INPUTS = 512
_MAX_BATCH_PIXELS = 16_000_000
_BATCH_SECONDS = 2.0
_MIN_LATENCY_SAMPLES, _MAX_LATENCY_SAMPLES = 10, 50


def predict(
    worker: Worker,
    task: str,
    indexes: Iterable[int],
    get: Callable[[int], Input],
    costs: Costs | None = None,
    alone: int = 0,
) -> Iterator[tuple[int, Answer[Any]]]:
    """Yield each index with the answer to `get(index)`, in order, as they come. The first few are sent `alone`."""
    pending, size = deque(indexes), 1
    while pending:
        batch: dict[int, Input] = {}
        pixels = 0
        while pending and len(batch) < (1 if alone > 0 else size) and pixels < _MAX_BATCH_PIXELS:
            index = pending.popleft()
            batch[index] = get(index)
            pixels += batch[index].image.size
        answers, calls = worker.predict(task, list(batch.values()))
        if costs is not None:
            (costs.singles if alone > 0 else costs.batches).extend(calls)
        alone -= 1
        if calls:
            count, cost = calls[-1]
            fitting = min(_BATCH_SECONDS, worker.timeout / 4) * count / max(cost.seconds, 1e-9)
            size = int(min(max(fitting, 1), _MAX_BATCH_INPUTS))
        else:
            size = max(size // 4, 1)
        yield from zip(batch, answers, strict=True)


def predict_timed(
    worker: Worker, task: str, count: int, get: Callable[[int], Input], costs: Costs
) -> Iterator[tuple[int, Answer[Any]]]:
    """As `predict` for the indexes below `count`, shuffled, and after a warm-up."""
    # A dataset is in the order of its classes, which would give the labels away.
    order = random.Random(0).sample(range(count), count)
    worker.predict(task, [get(order[0])])
    alone = min(max(count // 20, _MIN_LATENCY_SAMPLES), _MAX_LATENCY_SAMPLES)
    yield from predict(worker, task, order, get, costs, alone)
    costs.peak_memory = max(costs.peak_memory, worker.peak_memory())

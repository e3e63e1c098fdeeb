"""Sends samples to a recognizer: alone for latency, in batches for throughput, or side by side to a server."""

import random
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from bench.tasks.answers import Answer
from bench.worker.client import Worker
from bench.worker.requests import Call, Cost, Exchange
from datagen import InputError
from datagen.recognizer import Input

InputSource = Callable[[int], Input]

_MAX_BATCH_INPUTS = 512
_MAX_BATCH_PIXELS = 16_000_000
_BATCH_SECONDS = 2.0
_MIN_LATENCY_SAMPLES, _MAX_LATENCY_SAMPLES = 10, 50
_MAX_OUTAGES_IN_A_ROW = 10


class AnswerBatch(NamedTuple):
    """Answers that came together, by index, with the calls that give the latency and those that give the throughput."""

    answers: dict[int, Answer[Any]]
    singles: Sequence[Call] = ()
    batches: Sequence[Call] = ()


def predict(worker: Worker, task: str, indexes: Iterable[int], get: InputSource) -> Iterator[tuple[int, Answer[Any]]]:
    """Yield each index with the answer to `get(index)`, in order, as they come."""
    pending, ready = deque(indexes), {}
    order = pending.copy()
    for batch in (_side_by_side if worker.instance.concurrency else _in_turn)(worker, task, pending, get):
        ready.update(batch.answers)
        while order and order[0] in ready:
            index = order.popleft()
            yield index, ready.pop(index)


def predict_timed(
    worker: Worker, task: str, indexes: Sequence[int], get: InputSource, failed_before: Collection[int] = ()
) -> Iterator[AnswerBatch]:
    """Yield the answers as they come, in a shuffled order and after a warm-up."""
    # A dataset is in the order of its classes, which would give the labels away.
    pending = deque(sorted(random.Random(0).sample(indexes, len(indexes)), key=failed_before.__contains__))
    if worker.instance.concurrency:
        yield from _side_by_side(worker, task, pending, get, failed_before)
    elif worker.instance.is_adapter:  # its warm-up is an answer like any other, only not timed
        for number, batch in enumerate(_in_turn(worker, task, pending, get, alone=len(indexes))):
            yield batch if number or not pending else AnswerBatch(batch.answers)
    elif pending:
        worker.predict(task, [get(pending[0])])
        alone = min(max(len(indexes) // 20, _MIN_LATENCY_SAMPLES), _MAX_LATENCY_SAMPLES)
        yield from _in_turn(worker, task, pending, get, alone)


def _in_turn(worker: Worker, task: str, pending: deque[int], get: InputSource, alone: int = 0) -> Iterator[AnswerBatch]:
    """Yield the answers of one call after another. The first few samples are sent `alone`."""
    size, largest = 1, 1 if worker.instance.is_adapter else _MAX_BATCH_INPUTS
    while pending:
        batch: dict[int, Input] = {}
        pixels = 0
        while pending and len(batch) < (1 if alone > 0 else size) and pixels < _MAX_BATCH_PIXELS:
            index = pending.popleft()
            batch[index] = get(index)
            pixels += batch[index].image.size
        answers, calls = worker.predict(task, list(batch.values()))
        if calls:
            count, cost = calls[-1]
            fitting = min(_BATCH_SECONDS, worker.timeout / 4) * count / max(cost.seconds, 1e-9)
            size = int(min(max(fitting, 1), largest))
        else:
            size = max(size // 4, 1)
        found = dict(zip(batch, answers, strict=True))
        yield AnswerBatch(found, singles=calls) if alone > 0 else AnswerBatch(found, batches=calls)
        alone -= 1


def _side_by_side(
    worker: Worker, task: str, pending: deque[int], get: InputSource, failed_before: Collection[int] = ()
) -> Iterator[AnswerBatch]:
    """Keep as many requests open as the recognizer takes. Before the run stops, those that are open may finish.

    Samples that have `failed_before` don't show an outage, or a few that always fail would stop every run.
    """
    open_requests, outages, refusal, since = 0, 0, None, time.perf_counter()
    while open_requests or (pending and not refusal):
        free = 0 if refusal else min((worker.instance.concurrency or 1) - open_requests, len(pending))
        inputs = {index: get(index) for index in (pending.popleft() for _ in range(free))}
        finished = worker.call(Exchange(task, inputs, worker.timeout))
        open_requests += len(inputs) - len(finished)
        answers = {each.number: each.answer for each in finished if not each.stops_the_run}
        singles = [(1, Cost(each.seconds, 0.0)) for each in finished if each.answer.error is None]
        now = time.perf_counter()
        yield AnswerBatch(answers, singles, [(len(singles), Cost(now - since, 0.0))])
        since = now
        for index, answer, _, stops_the_run in finished:
            outages = outages + (index not in failed_before) if answer.transient else 0
            if stops_the_run:
                refusal = refusal or answer.error
            elif outages >= _MAX_OUTAGES_IN_A_ROW and pending:
                refusal = refusal or f"{outages} requests in a row failed: {answer.error}"
    if refusal:
        raise InputError(f"{worker.entrant.recognizer}: {refusal}")

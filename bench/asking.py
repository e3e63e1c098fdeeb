"""Putting samples to a recognizer: in batches for throughput, alone for latency, and again alone after a fault."""

import random
from collections.abc import Callable, Iterator

from bench.answers import failure
from bench.process import Died, Raised
from bench.session import Session
from datagen.errors import InputError
from datagen.recognizer import Input
from datagen.sample import Record

TIMEOUT = 120.0
_MOST_INPUTS = 512
_MOST_PIXELS = 16_000_000
_BATCH_SECONDS = 2.0
_FEWEST_ALONE, _MOST_ALONE = 10, 50
_HOPELESS = 20  # deaths before any answer


class Asker:
    """Gets one answer for each input from the session's present model, whatever the recognizer does."""

    def __init__(self, session: Session, timeout: float = TIMEOUT) -> None:
        if not timeout > 0:
            raise InputError("--timeout must be above 0")
        self.session, self.timeout = session, timeout
        self._size = 1
        self._answered = False
        self._deaths = 0

    def measure(self, count: int, get: Callable[[int], Input], advance: Callable[[int], object]) -> list[Record]:
        """Return the answers to `get(0)` ... `get(count - 1)`, and add their costs to the session's timing."""
        # A dataset is in the order of its classes, which would give the labels away.
        order = random.Random(0).sample(range(count), count)
        alone = min(max(count // 20, _FEWEST_ALONE), _MOST_ALONE)
        self._ask([get(order[0])], timed=False)  # the warm-up
        answers: dict[int, Record] = {}
        for index in order[:alone]:
            answers[index] = self._ask([get(index)])[0]
            advance(1)
        for batch in self._batches(order[alone:], get):
            answers.update(zip(batch, self._ask(list(batch.values()), batched=True), strict=True))
            advance(len(batch))
        self.session.note_memory()
        return [answers[index] for index in range(count)]

    def stream(self, count: int, get: Callable[[int], Input]) -> Iterator[Record]:
        """Yield the answers in order, as they come."""
        for batch in self._batches(list(range(count)), get):
            yield from self._ask(list(batch.values()), timed=False)

    def _batches(self, indexes: list[int], get: Callable[[int], Input]) -> Iterator[dict[int, Input]]:
        batch: dict[int, Input] = {}
        pixels = 0
        for index in indexes:
            batch[index] = get(index)
            pixels += batch[index].image.size
            if len(batch) >= self._size or pixels >= _MOST_PIXELS or index == indexes[-1]:
                yield batch
                batch, pixels = {}, 0

    def _ask(self, inputs: list[Input], *, timed: bool = True, batched: bool = False) -> list[Record]:
        task = str(self.session.context.task)
        if self._deaths >= _HOPELESS and not self._answered:
            return [failure(task, f"not asked: the first {_HOPELESS} calls all crashed or hung") for _ in inputs]
        try:
            answers, cost = self.session.answer(inputs, self.timeout)
        except (Raised, Died) as error:
            self._deaths += isinstance(error, Died)
            if len(inputs) == 1:
                return [failure(task, str(error))]
            self._size = max(len(inputs) // 4, 1)
            return [self._ask([each], timed=timed, batched=batched)[0] for each in inputs]
        self._answered = True
        fitting = min(_BATCH_SECONDS, self.timeout / 4) * len(inputs) / max(cost.seconds, 1e-9)
        self._size = int(min(max(fitting, 1), _MOST_INPUTS))
        if timed and batched:
            self.session.timing.batches.append((len(inputs), cost))
        elif timed:
            self.session.timing.singles.append(cost)
        return answers
